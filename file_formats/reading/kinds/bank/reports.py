"""Opening a bank's report, of any version and in any country's namespace."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from file_formats.reading.grids.decoding import text_of_markup
from file_formats.reading.kinds.bank.notifications import NotificationReader
from file_formats.reading.kinds.bank.records import BankReport
from file_formats.reading.kinds.bank.statuses import StatusReader
from file_formats.reading.source import Source
from ledger.errors import Refusal

_READERS = (StatusReader, NotificationReader)
_WANTED = "a status report (pain.002) or a notification (camt.054)"
_OTHER_MESSAGES = {
    "CstmrCdtTrfInitn": "a payment file (pain.001)",
    "BkToCstmrAcctRpt": "an account report (camt.052)",
    "BkToCstmrStmt": "a bank statement (camt.053)",
}


def read_bank_report(source: Source) -> BankReport:
    """The message may stand in an envelope, and there may be several of one kind."""
    reader: StatusReader | NotificationReader | None = None
    for event, element in _elements(source):
        if event == "end":
            if reader:
                reader.take(element)
        elif kind := next((one for one in _READERS if element.tag == one.MESSAGE), None):
            if reader and not isinstance(reader, kind):
                raise Refusal("bad-file", f"{source.name} holds reports of two kinds. Split it.")
            reader = reader or kind(source.name)
        elif other := _OTHER_MESSAGES.get(element.tag):
            raise Refusal("bad-file", f"{source.name} is {other}, not {_WANTED}.")
    if reader is None:
        raise Refusal("bad-file", f"{source.name} is XML, but not {_WANTED}.")
    return reader.report()


def _elements(source: Source) -> Iterator[tuple[str, Element]]:
    """Each at its start and its end, without its namespace. A report can list a million."""
    from defusedxml import DefusedXmlException, ElementTree

    content = text_of_markup(source).lstrip().encode()
    if not content.startswith(b"<"):
        raise Refusal("bad-file", f"{source.name} is not XML. Give {_WANTED}, or payment IDs.")
    # The text is decoded already, whatever its first line says. No bank's report has a DTD.
    parser = ElementTree.DefusedXMLParser(encoding="utf-8", forbid_dtd=True)
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end"), parser):
            element.tag = element.tag.rpartition("}")[2]
            yield event, element
    except DefusedXmlException:
        cause = "declares a document type or XML entities, which are not read"
        raise Refusal("bad-file", f"{source.name} {cause}.") from None
    except ParseError as error:
        raise Refusal("bad-file", f"{source.name} is not well-formed XML: {error}.") from None
