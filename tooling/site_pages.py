"""A MkDocs hook: brings the files that the manual links to, outside docs/, into the site."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
    "CHANGELOG.md": "CHANGELOG.md",
}


def on_files(files: Any, config: Any) -> None:
    others = [ROOT / "LICENSE", ROOT / "CITATION.cff", *ROOT.glob("examples/*.py")]
    names = PAGES | {name: name for name in (path.relative_to(ROOT).as_posix() for path in others)}
    for source, name in names.items():
        files.append(File.generated(config, name, abs_src_path=str(ROOT / source)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("](docs/", "](").replace("](../", "](")
