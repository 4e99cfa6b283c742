import threading

from aerovia.solving.run import Limits
from aerovia.worker.child import attempt
from aerovia.worker.messages import Done, Task
from tests.service.builders import route


def run(problem):
    found = []
    return attempt(Task(problem, Limits(), None, None), threading.Event(), found.append), found


def test_a_problem_from_a_later_release_is_not_solved_as_if_it_were_ours():
    problem = route()
    assert run(problem.SerializeToString())[0] == Done()
    problem.geo.MergeFromString(b"\xf8\x07\x01")
    last_word, found = run(problem.SerializeToString())
    assert "upgrade the workers" in last_word.why
    assert not found
