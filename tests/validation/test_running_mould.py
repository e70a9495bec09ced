"""An export need not have an order of what a line is running."""

from dataclasses import replace

from cpsched import read_case, write_example
from cpsched.validation import case_faults


def test_the_example_shop_knows_its_running_moulds_without_their_orders(tmp_path):
    shop = read_case(write_example(tmp_path / "shop.xlsx", shop=True))
    shop = replace(shop, orders=tuple(order for order in shop.orders if order.reference != "CLIP-BK"))
    assert list(case_faults(shop)) == []
    unnamed = replace(shop, lines=tuple(replace(line, running_mould=None) for line in shop.lines))
    (fault,) = case_faults(unnamed)
    assert fault.message.startswith("line 'P1' is running 'CLIP-BK'")
    assert fault.message.endswith("name its running_mould")
