"""A clock that moves with the work that a run reports, so that no test depends on real time."""

from mcsim.engine.budget import Budget
from mcsim.engine.workers import Workers
from mcsim.study.running import budget_s, compute


class Machine:
    """`each_s` has the seconds for a unit of each stage's work. `pilot` is for a whole pilot."""

    def __init__(self, **each_s):
        self.now, self.each_s, self.done = 0.0, each_s, {}

    def __call__(self):
        return self.now

    def progress(self, stage, done, expected):
        more = max(done - self.done.get(stage, 0), 0) / (expected if stage == "pilot" else 1)
        self.now += more * self.each_s.get(stage, 0)
        self.done[stage] = done

    def run(self, study, jobs=1):
        budget = Budget.of(budget_s(study), self)
        return compute(study, Workers(jobs, self.progress, budget=budget))
