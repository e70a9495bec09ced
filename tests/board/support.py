"""A board behind Flask's test client, used as the page uses it."""

import json

from cpsched import check, read_case, read_plan, write_case
from cpsched.board.app import make_app
from cpsched.board.desk import Desk
from cpsched.board.source import Given
from tests.plant import line, order, plant


def small(**given):
    """The best plan: W1 0-100 and W2 100-300 on L1; B1 0-150 on L2. White to black takes 60, back 240."""
    orders = [order("W1", 100, due=150), order("W2", 200, due=1000), order("B1", 150, due=2000)]
    return plant(given.pop("orders", orders), [line("L1", "W"), line("L2", "B")], **given)


class Tab:
    """`state` is what it was shown last."""

    def __init__(self, folder, path=None, words=(), desk=None):
        self.folder, self.path = folder, path
        self.desk = desk or Desk(folder / "boards", path and Given.of(path, None, words))
        self.client = make_app(self.desk, "localhost", "token").test_client()
        self.reload()

    @classmethod
    def solved(cls, folder, case, name="plant.xlsx"):
        write_case(case, folder / name)
        return cls(folder, folder / name).solve()

    def reload(self):
        self.state = self.client.get("/token/state").json
        return self

    def post(self, command, **body):
        return self.client.post(f"/token/{command}", json={"revision": self.state.get("revision"), **body})

    def do(self, command, **body):
        response = self.post(command, **body)
        assert response.status_code == 200, response.text
        self.state = response.json
        return self

    def refusal(self, command, **body):
        response = self.post(command, **body)
        assert response.status_code == 422
        return " ".join(response.json["errors"])

    def ask(self, command, seconds="2", **body):
        self.do(command, seconds=seconds, **body)
        if task := self.desk.task:
            task.thread.join()
        return self.reload()

    def solve(self, lines="all", seconds="2"):
        return self.ask("solve", seconds, lines=lines)

    def drop(self, content, name, role="case"):
        self.state = self.client.post(f"/token/upload/{role}", query_string={"name": name}, data=content).json
        return self

    @property
    def plan(self):
        return self.state["plan"]

    @property
    def jobs(self):
        return [job for row in self.plan["chart"]["rows"] for job in json.loads(row["records"])["jobs"]]

    @property
    def places(self):
        return {job["order"]: [job["line"], job["minute"]] for job in self.jobs}

    @property
    def figures(self):
        return {figure["label"]: (figure["value"], figure["change"]) for figure in self.plan["figures"]}

    @property
    def answer(self):
        sections = self.state["answer"]["sections"]
        return "\n".join(text for section in sections for text in (section["text"], *section["items"]))

    def wish(self, name, line, before=None):
        return {"job": self.places[name], "line": line, "before": before and self.places[before][1]}

    def move(self, name, line, before=None):
        return self.do("move", **self.wish(name, line, before))

    def pin(self, name, hold=True):
        return self.do("pin", jobs=[self.places[name]], hold=hold)

    def download(self, name):
        query = {"name": name, "revision": self.state["revision"]}
        response = self.client.get("/token/download", query_string=query)
        assert response.status_code == 200, response.text
        (path := self.folder / f"got-{name}").write_bytes(response.data)
        return path

    def checked(self, name="plan.json", against=None):
        """The download, which must pass against the user's own file."""
        case = read_case(against or self.path)
        verdict = check(case, read_plan(self.download(name), case))
        assert verdict.valid, verdict.violations
        return verdict.plan
