"""What each drawing function puts into a figure. Styling changes nothing."""

import numpy as np
import pytest

import modc

STYLING = """alpha annotation box brighten camlight caxis cla clabel clim colorbar colormap colororder daspect datetick
drawnow findobj fontsize gobjects grid groot lighting linkaxes material movegui orient pbaspect rectangle rotate3d
shading shg tightfig uicontrol uipanel uistack view waitbar xtickangle xtickformat xtickmode ytickangle ytickformat
yticklabels yticks zlabel zlim zoom zticks export_fig exportgraphics hgexport hgsave print saveas savefig"""


@pytest.fixture
def draw(write):
    def drawings(code):
        run = modc.run(write(code, "main.m"))
        assert not run.warnings
        return run.script.drawings

    return drawings


@pytest.mark.parametrize(
    ("code", "kind", "x", "y"),
    [
        ("plot([4 5 6])", "line", [1, 2, 3], [4, 5, 6]),
        ("scatter([1 2], [3 4], 20, 'r', 'filled')", "line", [1, 2], [3, 4]),
        ("stairs([1 2], [3 4])", "line", [1, 2, 2], [3, 3, 4]),
        ("bar([2 4], [3 -1])", "bars", [2, 4], [3, -1]),
        ("hist([0 1 1 4], 2)", "bars", [1, 3], [3, 1]),
        ("histogram([0 1 1 4], [0 2 4], 'Normalization', 'probability')", "bars", [1, 3], [0.75, 0.25]),
        ("area([1 2], [3 4])", "area", [1, 2, 2, 1], [3, 4, 0, 0]),
        ("patch([0 1 1], [0 0 2], 'r')", "area", [0, 1, 1], [0, 0, 2]),
        ("yline(2, '--')", "level", [2], [2]),
        ("xline(3)", "date", [3], [3]),
    ],
)
def test_curves(draw, code, kind, x, y):
    (curve,) = draw(code)[0].axes[0].curves
    assert (curve.kind, list(curve.x), list(curve.y)) == (kind, x, y)


@pytest.mark.parametrize("name", ["surf", "surfc", "mesh", "meshc", "contour", "contourf", "pcolor", "imagesc"])
def test_surfaces_are_heat_maps(draw, name):
    (curve,) = draw(f"{name}([1 2 3], [5 6], [1 2 3; 4 5 6]);")[0].axes[0].curves
    np.testing.assert_array_equal(curve.base, [[1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize(("name", "sides"), [("semilogx", "x"), ("semilogy", "y"), ("loglog", "xy")])
def test_logarithmic_axes(draw, name, sides):
    assert draw(f"{name}(1:3, [1 10 100])")[0].axes[0].logarithmic == sides


def test_labels_and_limits(draw):
    code = """figure; plot(1:3); hold on; plot(2:4); title('T'); xlabel('X'); ylabel('Y'); legend('a', 'b');
    axis([0 9 0 9]); xlim([1 2]); xticks([1 2]); xticklabels({'p', 'q'}); sgtitle('All')"""
    (drawing,) = draw(code)
    (axes,) = drawing.axes
    assert (drawing.title, axes.title, axes.x_label, axes.y_label) == ("All", "T", "X", "Y")
    assert (axes.x_limits, axes.y_limits, axes.x_ticks) == ((1, 2), (0, 9), ((1, "p"), (2, "q")))
    assert [curve.label for curve in axes.curves] == ["a", "b"]


@pytest.mark.parametrize(
    "code",
    [
        "subplot(1, 2, 1); plot(1:2); subplot(1, 2, 2); plot(3:4); ylim([0 5]); suptitle('Two')",
        "tiledlayout(1, 2); nexttile; plot(1:2); nexttile; plot(3:4)",
        "yyaxis left; plot(1:2); yyaxis right; plot(3:4)",
        "axes; plot(1:2); axes; plot(3:4)",
    ],
)
def test_two_panels(draw, code):
    assert [list(axes.curves[0].y) for axes in draw(code)[0].axes] == [[1, 2], [3, 4]]


def test_a_closed_or_cleared_figure_stays_in_the_report(draw):
    assert len(draw("plot(1:2); close; plot(1:3); clf; plot(1:4)")) == 3


def test_handles(write):
    code = """h = plot([4 5]); hold on;
    fprintf('%g ', get(h, 'YData'), ishold, ishandle(h), isgraphics(gca), ishghandle(gcf))"""
    assert modc.run(write(code, "main.m")).output.split() == ["4", "5", "1", "1", "1", "1"]


def test_styling_is_passed_over(draw):
    (drawing,) = draw("plot(1:3);\n" + "".join(f"{name}('any');\n" for name in STYLING.split()))
    assert list(drawing.axes[0].curves[0].y) == [1, 2, 3]
