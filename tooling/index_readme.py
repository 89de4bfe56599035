"""A Hatch hook: the README as a package index must have it, where a relative link leads nowhere."""

import re
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_RELATIVE = re.compile(r"(!?)\[([^]]*)\]\((?!https?:)([^)]*)\)")


def for_an_index(readme: str, repository: str | None) -> str:
    """Links go to the repository. Without one, they name their file in the source distribution."""

    def rewritten(link: re.Match[str]) -> str:
        picture, text, path = link.groups()
        if repository:
            return f"{picture}[{text}]({repository}/{'raw' if picture else 'blob'}/main/{path})"
        return f"`{path}`" if text == path else f"{text} (`{path}`)"

    return _RELATIVE.sub(rewritten, readme)


class IndexReadme(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        readme = Path(self.root, "README.md").read_text(encoding="utf-8")
        text = for_an_index(readme, metadata.get("urls", {}).get("Repository"))
        metadata["readme"] = {"content-type": "text/markdown", "text": text}
