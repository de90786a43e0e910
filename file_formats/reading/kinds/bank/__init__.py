"""What a bank reports of payments: pain.002 on their status, and camt.054 on money back."""
