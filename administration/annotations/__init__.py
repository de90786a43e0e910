"""Words that only the scheme can supply for its reports, and which of them are still due."""
