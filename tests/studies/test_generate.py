import pytest

from cpsched.files.cases.reader import read_case
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.planner import least_lateness
from cpsched.studies.generate import Recipe, generate
from cpsched.validation import require_valid


def test_the_seed_decides_the_plant():
    assert generate(seed=1) == generate(seed=1) != generate(seed=2)


def test_two_products_is_what_its_command_makes_on_every_platform(cli, instances, tmp_path):
    recipe = "--order-count 26,14 --line-count 12,5 --pallet 105,72"
    recipe += " --running-share 0.3 --tightness 0 --horizon-days 6"
    assert cli("generate", *recipe.split(), "--seed", 5, "--out", tmp_path / "case").exit_code == 0
    assert read_case(tmp_path / "case") == read_case(instances / "two-products")


@pytest.mark.parametrize(
    ("orders", "lines", "shop"),
    [(1, 1, False), (10, 30, False), (5000, 200, False), (1, 1, True), (10, 30, True), (500, 40, True)],
)
def test_any_size_is_a_valid_case(orders, lines, shop):
    case = generate(Recipe(orders=orders, lines=lines, shop=shop))
    require_valid(case)
    assert (len(case.orders), len(case.lines)) == (orders, lines)


@pytest.mark.parametrize(("colours", "dark_share"), [(2, 0.2), (11, 0.8), (3, 0), (4, 1)])
def test_the_colour_mix(colours, dark_share):
    case = generate(Recipe(orders=1000, colours=colours, dark_share=dark_share))
    dark = [order for order in case.orders if order.colour not in ("White", "Yellow", "Gray")]
    assert len({order.colour for order in case.orders}) == colours
    assert len(dark) / 1000 == pytest.approx(dark_share, abs=0.05)


def test_tightness_moves_only_the_due_dates():
    plants = [generate(Recipe(tightness=tightness)) for tightness in (0, 0.5, 1, 2)]
    for versions in zip(*(plant.orders for plant in plants), strict=True):
        assert len({(order.reference, order.quantity) for order in versions}) == 1
        assert [order.due for order in versions] == sorted((order.due for order in versions), reverse=True)
    assert len({plant.orders for plant in plants}) == 4


@pytest.mark.parametrize("seed", range(4))
def test_a_tightness_of_one_can_be_met(seed):
    case = generate(Recipe(orders=7, lines=2, tightness=1, stop_share=1), seed=seed)
    assert least_lateness(case, Options(lines="all", search=False, workers=1)).lateness == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_shop_with_a_tightness_of_one_can_be_met(seed):
    case = generate(Recipe(orders=6, lines=2, tightness=1, stop_share=1, shop=True), seed=seed)
    assert least_lateness(case, Options(lines="all", workers=1)).lateness == 0


def test_a_shop_is_read_back_as_it_was_made(cli, tmp_path):
    assert cli("generate", "--shop", "--order-count", "9,6", "--out", tmp_path / "shop").exit_code == 0
    case = read_case(tmp_path / "shop")
    assert case == generate(Recipe(orders=9, shop=True), Recipe(orders=6, shop=True))
    assert (case.settings.unit, len(case.calendar), len(case.moulds)) == ("pieces", 5, 5)
    with pytest.raises(InputError, match="every recipe"):
        generate(Recipe(shop=True), Recipe())


def test_every_fault_of_a_recipe_is_named():
    with pytest.raises(InputError, match=r"(?s)orders must be.*colours must be.*tightness must be"):
        Recipe(orders=0, colours=12, tightness=float("nan"))
