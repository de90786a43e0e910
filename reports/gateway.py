"""What `cdc gateway` prints."""

from typing import TYPE_CHECKING

from reports.rendering.document import Document, ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation

if TYPE_CHECKING:
    from administration.viability import Gateway


def gateway_document(gateway: "Gateway") -> Document:
    tables = [
        ReportTable(
            table.title,
            {table.labels[key]: Notation.of_unit(unit) for key, unit in table.units.items()},
            [list(row.values()) for row in table.rows],
            wraps=True,
        )
        for table in gateway.tables
    ]
    basis = [(key.replace("_", " ").capitalize(), text) for key, text in gateway.basis.items()]
    tables.append(ReportTable("Basis", labelled(Notation.TEXT), basis))
    return Document(
        title=f"Tests for a scheme that begins on {gateway.date.day} {gateway.date:%B %Y}",
        subtitle=f"{gateway.scheme} · {gateway.regulations}",
        findings=["These figures are for the scheme actuary to judge. They are no certificate."],
        sections=[ReportSection("", tables)],
        footer={"Each member's figures": str(gateway.file)} if gateway.file else {},
    )
