import json
import random
from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from cpsched.files.plans.json_format import plan_from_json, plan_json_bytes, plan_to_json
from cpsched.files.plans.reader import read_plan
from cpsched.model.case import Holiday, Mould
from cpsched.model.errors import InputError
from cpsched.model.plan import Activity, Plan, ProductPlan, Statistics
from tests.plans import awkward, small
from tests.plant import with_settings

SCHEMA = json.loads((Path(__file__).parents[3] / "docs" / "plan.schema.json").read_text(encoding="utf-8"))


@pytest.fixture
def published(instances):
    return json.loads((instances / "caps-2020-published-plan.json").read_text(encoding="utf-8"))


def full():
    """A plan with something in every field."""
    case, plan = awkward()
    product = replace(
        plan.products[0],
        **{"status": "optimal", "bound": 7, "lateness_bound": 3, "moved_jobs": 2, "lines_proved": True},
        **{"colour_map": (("Red", "L1"),), "opened_lines": ("L1",)},
        **{"makespan": 9, "makespan_bound": 8, "makespan_bound_by": ("floor",)},
    )
    return case, replace(
        plan,
        products=(product,),
        costs={"energy": 0.1, "total": 0.1},
        made={"a": Fraction(1, 3), "b": Fraction("0.1"), "c": Fraction(5)},
        states_figures=False,
        statistics=Statistics(seconds=1.25, variables=3, constraints=4, interrupted=True),
    )


def test_the_whole_plan_comes_back():
    case, plan = full()
    again = plan_from_json(json.loads(plan_json_bytes(plan, case)))
    assert (again, again.statistics) == (plan, plan.statistics)


def test_every_field_is_written_and_in_the_schema():
    case, plan = full()
    case = replace(case, moulds=(Mould("M1"),), holidays=(Holiday(10**5),))
    data = plan_to_json(plan, with_settings(case, unit="kg"))
    product = data["products"][0]
    for kind, written, schema in (
        (Plan, data, SCHEMA),
        (ProductPlan, product, SCHEMA["$defs"]["product"]),
        (Activity, product["activities"][0], SCHEMA["$defs"]["activity"]),
    ):
        assert {field.name for field in fields(kind)} <= set(written) == set(schema["properties"])


def test_the_schema_takes_our_plans_and_the_published_one_but_not_a_broken_one(published):
    Draft202012Validator.check_schema(SCHEMA)
    validator = Draft202012Validator(SCHEMA)
    for data in (published, plan_to_json(*reversed(full())), plan_to_json(plan_from_json(published))):
        validator.validate(data)
    del published["products"][0]["activities"][0]["end"]
    assert not validator.is_valid(published)


def test_the_published_plan_is_written_with_its_own_values(published):
    (theirs,), (ours,) = published["products"], plan_to_json(plan_from_json(published))["products"]
    for their, our in zip(theirs.pop("activities"), ours["activities"], strict=True):
        assert their.items() <= our.items()
    assert theirs.items() <= ours.items()


def test_an_edited_quantity_wins_over_its_exact_twin():
    data = plan_to_json(awkward()[1])
    data["products"][0]["activities"][0]["quantity"] = 12.1
    assert plan_from_json(data).activities[0].quantity == Fraction(121, 10)


def test_all_faults_are_named_with_their_place(published):
    product = published["products"][0]
    del product["objective"]
    product["activities"][1].update(end=1.5, kind="job")
    with pytest.raises(InputError) as raised:
        plan_from_json(published, "p.json")
    assert str(raised.value).splitlines() == [
        "p.json: products[0].objective is missing",
        'p.json: products[0].activities[1].kind must be "running" or "order" or "maintenance", not "job"',
        "p.json: products[0].activities[1].end must be a whole number, not 1.5",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 2, "products": 5}', "format 2.*newer"),
        ('{"format": 1,\n "products": [', "line 2, column 15"),
        ('{"products": [], "products": [1]}', "two values"),
        ("[" * 100_000, "not a plan"),
        ("[]", "must be an object"),
        ("", "is empty"),
        ("line,kind\n", "plan.json or plan.xlsx"),
        ("PK\x03\x04", "damaged"),
    ],
    ids=lambda value: value[:12].encode().hex(),
)
def test_a_file_that_is_no_plan_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "plan.json").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / "plan.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_by_windows_tools_reads(tmp_path, encoding):
    _, plan = small()
    (tmp_path / "plan.json").write_text(plan_json_bytes(plan).decode(), encoding=encoding)
    assert read_plan(tmp_path) == plan


def test_any_wrong_value_is_read_or_refused():
    chance = random.Random(2)
    text = plan_json_bytes(replace(small()[1], made={"a": Fraction(1, 3)}))
    junk = [
        None,
        True,
        "",
        "1/0",
        -1,
        0.5,
        10**400,
        float("nan"),
        float("inf"),
        [],
        [[]],
        [{}],
        {},
        {"a": []},
    ]
    for _ in range(400):
        data = json.loads(text)
        place = chance.choice(
            [data, data["statistics"], data["products"][0], data["products"][0]["activities"][1]]
        )
        place[chance.choice([*place, "quantity_exact"])] = chance.choice(junk)
        try:
            assert isinstance(plan_from_json(data), Plan)
        except InputError as error:
            assert error.faults
