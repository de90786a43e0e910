"""The model files of the papers, which ship with the product."""

from pathlib import Path

from ledger.files import FilePath, replacing


def write_examples(folder: FilePath = "examples") -> list[Path]:
    """Copy the papers' model files into `folder`/papers, leaving any that are there alone."""
    here = Path(__file__).parent
    shipped = here / "papers" if (here / "papers").is_dir() else here.parent / "examples" / "papers"
    targets = []
    for file in sorted(shipped.glob("*.toml")):
        targets.append(Path(folder) / "papers" / file.name)
        if not targets[-1].exists():
            with replacing(targets[-1], new=True) as scratch:
                scratch.write_bytes(file.read_bytes())
    return targets
