import dataclasses
import types

import networkx as nx
import pytest
from command import TRIANGLE

import qir


@dataclasses.dataclass
class Options:
    limit: int | None = 5


def lost(*_):
    return nx.shortest_path(nx.Graph(), 0, 1)


def by_number(job):
    job.start().run(0)


class Lost:
    name = "lost"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        return lost()


def first_line_of(function):
    return f"raised at {__file__}:{function.__code__.co_firstlineno + 1}"


def compiled(**choices):
    return qir.compile(qir.loads(TRIANGLE), "line:3", **{"strategy": "baseline", **choices})


@pytest.fixture
def lost_plugin():
    plugin = types.SimpleNamespace(
        qir_topologies=qir.hookimpl(lambda: [qir.Topology("lost", lost)]),
        qir_backends=qir.hookimpl(lambda: [qir.Backend("lost", lost)]),
    )
    qir.register(plugin)
    yield
    qir.unregister(plugin)


@pytest.mark.parametrize(
    "use",
    [
        lambda: compiled(router=lost),
        lambda: compiled(tie_break=lost),
        lambda: compiled(passes=[Lost()]),
        lambda: qir.device("lost:3"),
        lambda: qir.emit(compiled(), "lost"),
        lambda: qir.register(types.SimpleNamespace(qir_passes=qir.hookimpl(lambda: lost()))),
    ],
)
def test_a_crash_names_the_plugins_own_line_and_not_the_librarys(use, lost_plugin):
    with pytest.raises(qir.QirError, match="NodeNotFound") as caught:
        use()

    assert first_line_of(lost) in str(caught.value)


def test_a_misused_builder_names_the_line_that_called_it():
    with pytest.raises(qir.QirError, match="one of the job's blocks, not int") as caught:
        compiled(router=by_number)

    assert caught.value.hint == first_line_of(by_number)


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (types.SimpleNamespace(qir_strategies=lambda: []), "qir_strategies, but it is not marked @qir.hookimpl"),
        (qir.Strategy("mine", lost), "has no hooks"),
        ("my_module", "has no hooks"),
    ],
)
def test_registering_what_would_add_nothing_is_refused(plugin, message):
    with pytest.raises(qir.QirError, match=message):
        qir.register(plugin)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: qir.Strategy("mine"), "needs a router or a tie-break"),
        (lambda: qir.Strategy("mine", lost, options=Options()), "must be a dataclass or an attrs class"),
        (lambda: qir.Strategy("mine", lost, options={"limit": 5}), "must be a dataclass or an attrs class"),
        (lambda: compiled(strategy=lost), "give a function as router="),
        (lambda: qir.route(qir.loads(TRIANGLE), "auto"), "qir.compile takes a circuit"),
    ],
)
def test_a_strategy_put_together_wrongly_is_explained(mistake, message):
    with pytest.raises(qir.QirError, match=message):
        mistake()


def test_an_optional_option_can_be_turned_off_with_text():
    seen = []

    def router(job):
        seen.append(job.options.limit)
        return qir.route(job, "baseline")

    strategy = qir.Strategy("mine", router, options=Options)
    for text in ("none", "None", "7"):
        compiled(strategy=strategy, options={"limit": text})

    assert seen == [None, None, 7]
    with pytest.raises(qir.QirError, match="limit must be int or None, not 'many'"):
        compiled(strategy=strategy, options={"limit": "many"})


def test_an_unknown_format_is_not_called_a_backend():
    with pytest.raises(qir.QirError, match=r"unknown format 'qasm'.*qasm2, qasm3"):
        qir.emit(compiled(), "qasm")
