"""An import of payees as an order. No proposal keeps the file, since that could never be erased."""

from collections.abc import Callable
from dataclasses import dataclass

from administration.booking import Booking
from administration.controls.orders import Order
from administration.controls.payee_changes import NewPayees
from administration.receipts import Receipt
from ledger import schema
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.facts import ImportFacts, LayoutFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.records import unstored
from ledger.register import named, register


@dataclass
class PayeesOrder(Order[Receipt]):
    command = "payees"
    book_the_file: Callable[[Booking], Receipt] | None = unstored()
    proposed: NewPayees = unstored()  # in its place, for an approval
    # What the import sealed beside the payees:
    source: str = ""
    facts: ImportFacts | None = None
    layout: LayoutFacts | None = None

    def work(self, booking: Booking) -> Receipt:
        if self.book_the_file is None:
            return self._book_as_proposed(booking)
        head = booking.books.head
        receipt = self.book_the_file(booking)
        for header in booking.books.headers[head:]:
            if header.kind == BatchKind.PAYEES:
                self.source, self.facts = header.source, header.facts(ImportFacts)
            elif header.kind == BatchKind.LAYOUT:
                self.layout = header.facts(LayoutFacts)
        return receipt

    def _book_as_proposed(self, booking: Booking) -> Receipt:
        assert self.facts
        books, keys = booking.books, self.proposed.keys
        if len(lost := self.proposed.lost):
            cause = f"Its details for {named(books, lost)} have been erased or altered"
            raise Refusal("conflict", f"{cause}. If nobody erased them, see `cdc verify`.")
        if len(withdrawn := keys[register(books, keys).withdrawn > 0]):
            raise Refusal("conflict", f"The register has lost {named(books, withdrawn)} since.")
        batch = booking.batch(BatchKind.PAYEES, self.source)
        self.proposed.record(batch)
        booking.seal(batch, self.facts)
        if self.layout:
            booking.seal(booking.batch(BatchKind.LAYOUT), self.layout)
        summary = f"{self.source}: {counted(self.facts.rows, 'row')} booked as batch {batch.id}."
        return Receipt(batch.id, summary, self.facts.rows, warnings=booking.warnings)

    def in_words(self, books: Books, result: Receipt) -> str:
        keys = books.read(schema.payees, books.of_kind(BatchKind.PAYEES)[-1:], ["member"])["member"]
        return f"change the payees of {named(books, keys)}"

    def load_inputs(self, books: Books, proposal: Header) -> None:
        self.proposed = NewPayees.proposed_in(books, proposal.id)
