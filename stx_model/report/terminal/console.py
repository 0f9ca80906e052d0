"""What every terminal view shares: 100 columns, and users' text shown as plain text."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table as Drawn
from rich.text import Text

from stx_model.rating.result import Notice
from stx_model.report.wording.tables import Table
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem

WIDTH = 100


def show(blocks: Iterable[RenderableType]) -> None:
    """Print blocks with a blank line between them. No string is read as markup."""
    console = Console(width=WIDTH, markup=False, highlight=False, emoji=False)
    with console.capture() as captured:
        for block in blocks:
            console.print(block)
            console.print()
    console.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()[:-1]))


def heading(text: str) -> Text:
    return Text(plain(text), style="bold")


def draw(table: Table) -> Drawn:
    """No cell is cut short."""
    headers = table.headers
    made = Drawn(
        box=box.SIMPLE_HEAD if any(headers) else None,
        show_header=any(headers),
        show_edge=False,
        pad_edge=False,
        collapse_padding=any(headers),
    )
    for n, text in enumerate(headers):
        label = "\n".join(map(plain, text.split("\n")))
        made.add_column(label, justify="left" if n in table.left else "right", overflow="fold")
    for row in table.rows:
        made.add_row(*map(plain, row))
    return made


def titled(title: str, table: Table, *after: str) -> Group:
    """A heading, a table, and any lines under it."""
    return Group(heading(title), draw(table), *map(plain, after))


def bullets(title: str, lines: Iterable[str], style: str = "") -> Drawn:
    """A heading over a list whose items wrap under their own first word."""
    made = Drawn.grid(padding=(0, 1), expand=True)
    made.title, made.title_justify, made.title_style = title, "left", f"bold {style}"
    made.add_column(width=1)
    made.add_column(ratio=1, overflow="fold")
    for line in lines:
        made.add_row("-", plain(line))
    return made


def warning_list(warnings: Sequence[Notice], units: UnitSystem) -> RenderableType:
    if not warnings:
        return Text("No warnings.")
    return bullets("Warnings", (notice.text(units) for notice in warnings), "yellow")
