"""Markdown tables whose rows appear as soon as they are known."""


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"


def size(count: float) -> str:
    return f"{count / 1e9:.2f} GB" if count >= 1e9 else f"{count / 1e6:.{int(count < 1e7)}f} MB"


def verdict(met: bool | None) -> str:
    return {True: "yes", False: "**no**", None: ""}[met]
