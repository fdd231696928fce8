import dataclasses

import dimod
import networkx as nx
import pytest
from matplotlib.figure import Figure
from uncertain_cases import cheng_graph

import cutwright as cw
from cutwright.engine.outcome import Progress
from cutwright.plotting import plot_cut, plot_profile, plot_progress, save_figure


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_a_cut_is_drawn_at_the_given_points_with_labels_as_text(tmp_path):
    odd = r"$\nonsense{$"
    model = cw.MaxCut(cw.Graph([(odd, "b", 2), ("b", "c", 3), (odd, "c", 1)]))
    points = {odd: (0, 0), "b": (1, 0), "c": (0, 1)}
    figure = plot_cut(cw.solve(model.subject_to(cw.Pin("b"))), points)
    uncut, cut, side, _ = figure.axes[0].collections
    assert [line.tolist() for line in uncut.get_segments()] == [[[0, 0], [0, 1]]]
    assert (len(cut.get_segments()), side.get_offsets().tolist()) == (2, [[1, 0]])
    save_figure(figure, tmp_path / "cut.png")
    assert (tmp_path / "cut.png").read_bytes()[:4] == figure._repr_png_()[:4] == b"\x89PNG"
    with pytest.raises(cw.CutwrightError, match=r"cut\.doc: a picture's name ends in"):
        save_figure(figure, tmp_path / "cut.doc")


@pytest.mark.parametrize("graph", [nx.empty_graph(3), nx.path_graph(6), nx.grid_2d_graph(21, 21)])
def test_graphs_of_any_shape_are_laid_out(graph):
    figure = plot_cut(cw.solve(cw.MaxCut(graph)))
    assert f"cut edges ({graph.number_of_edges()})" in legend(figure)


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_qubo_is_drawn_with_its_products_as_edges(vartype):
    bqm = dimod.BQM({"a": -9, "b": -9, "c": 9}, {("a", "b"): 1, ("b", "c"): 1}, 0, vartype)
    entries = legend(plot_cut(cw.solve(cw.Qubo(bqm))))
    assert entries == ["uncut edges (1)", "cut edges (1)", "side (2)", "rest (1)"]


def test_a_declarative_model_has_progress_but_no_sides():
    result = cw.solve(cw.Maximize(cw.integer("x", 2, low=0, high=3).sum()))
    assert plot_progress(result).axes[0].get_title() == "Maximize: value 6 (optimal)"
    with pytest.raises(cw.CutwrightError, match="sides to plot"):
        plot_cut(result)


def test_progress_on_the_callers_axes():
    history = (Progress(1, 50, None), Progress(2, 50, 60), Progress(3, 56, 60))
    result = cw.solve(cw.MaxCut(cheng_graph(), cw.Belief(0.5)))
    ax = Figure().add_subplot()
    assert (
        plot_progress(dataclasses.replace(result, history=history, seconds=4), ax=ax) is ax.figure
    )
    bound, value = ax.lines
    assert value.get_xydata().tolist() == [[1, 50], [2, 50], [3, 56], [4, 56]]
    assert bound.get_ydata()[1:].tolist() == [60, 60, 56]


def test_the_profile_marks_its_breakpoint():
    figure = plot_profile(cw.profile(cheng_graph()))
    assert figure.axes[0].lines[-1].get_xydata().tolist() == [[0.5, 56]]
    assert len(legend(figure)) == 3


def test_nothing_to_draw():
    model = cw.MaxCut(cheng_graph(), cw.Expected()).subject_to(cw.Size(9))
    for plot, answer in ((plot_cut, cw.solve(model)), (plot_profile, cw.profile(model))):
        with pytest.raises(cw.CutwrightError, match="no cut to plot: no side"):
            plot(answer)
