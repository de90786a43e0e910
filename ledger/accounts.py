"""The accounts, and the flows that the ledger itself posts. Rules name their own flows."""

ASSETS = "assets"
CAPITAL = "capital"  # what is held for a member who has not retired
IN_PAYMENT = "in_payment"  # the value of a pension in payment
PAYABLE = "payable"  # lump sums settled at a valuation and due the next day
RESERVE = "reserve"
WORKER = "worker"
FLOOR = "floor"
MEMORANDUM = "memorandum"  # the other side of the worker and floor accounts

ALL = (ASSETS, CAPITAL, IN_PAYMENT, PAYABLE, RESERVE, WORKER, FLOOR, MEMORANDUM)
LIABILITIES = (CAPITAL, IN_PAYMENT, PAYABLE)
OUTSIDE_BALANCE_SHEET = (WORKER, FLOOR, MEMORANDUM)
DEBIT_SIDE = (ASSETS, MEMORANDUM)

# The column of a member's closing position that states each of their accounts.
POSITION_COLUMNS = {
    CAPITAL: "capital",
    IN_PAYMENT: "in_payment",
    PAYABLE: "lump_sum",
    WORKER: "worker",
    FLOOR: "floor",
}

PENSION = "pension"
LUMP_SUM = "lump_sum"
WRITE_OFF = "write_off"
EXPENSE = "expense"
RESERVE_PAYMENT = "reserve_payment"
RETURN = "return"

# Each of these takes money out of the fund on its due date, and `cdc pay` then sends it.
OWED_FLOWS = (PENSION, LUMP_SUM, "employee_refund", WRITE_OFF)
