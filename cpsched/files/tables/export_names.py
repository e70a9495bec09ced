"""What ERP exports in English call the columns of orders. Each counts only where no other heading fits."""

from cpsched.files.tables.words import keys


def _numbered(names: str) -> frozenset[str]:
    """Each name alone, and as in 'Works Order No.' or 'Tool Ref'."""
    marks = {"", *keys("no, nr, num, number, id, code, ref, reference")}
    return frozenset(name + mark for name in keys(names) for mark in marks)


def _quantities(words: str) -> frozenset[str]:
    """As in 'Qty Ordered' or 'Ordered Quantity'."""
    pairs = [(word, name) for word in keys(words) for name in ("qty", "quantity")]
    return frozenset(spelling for word, name in pairs for spelling in (word + name, name + word))


ORDER_NUMBERS = _numbered(
    "order, job, work order, works order, production order, prod order, manufacturing order, shop order, "
    "sales order, WO, MO, SO"
)
REFERENCES = _numbered("item, part, article, material, stock item") | keys(
    "stock code, stock no, product code, product no, product number"
)
QUANTITIES = _quantities("ordered, required, req, planned, prod, production, open, remaining, outstanding")
DUE_DATES = keys(
    "required date, date required, required by, req by, req date, need date, need by, need by date, "
    "requested date, promised date, promise date"
)
COLOURS = keys("colour code, color code, color name")
MOULDS = _numbered("mould, mold, tool")
