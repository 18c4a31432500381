import pytest

import modc
from helpers import ROOT


@pytest.mark.parametrize("name", ["rbc", "new_keynesian", "asset_pricing"])
def test_an_exported_example_gives_the_same_numbers(name):
    path = next(ROOT.glob(f"*/**/{name}.mod"))
    modc.export(path, out="plain.mod")
    for ours, plain in zip(modc.run(path).steps, modc.run("plain.mod").steps, strict=True):
        for key in {"steady_state", "paths", "moments"} & set(ours.tables):
            assert plain.tables[key].values == pytest.approx(ours.tables[key].values, abs=1e-9, nan_ok=True)


def test_an_exported_variant_is_plain_and_holds_its_calibration():
    options = {"variant": "fof+qt", "defines": {"horizon": 40}}
    text = modc.export("mistak_ozkan.mod", out="plain.mod", **options)
    assert not any(word in text for word in ("@#", "variant ", "calibration", "⟂", "label", "baseline"))
    ours, plain = modc.run("mistak_ozkan.mod", **options), modc.run("plain.mod")
    assert plain.steps[-1].paths.to_numpy() == pytest.approx(ours.steps[-1].paths.to_numpy(), abs=1e-8)


def test_what_dynare_lacks_is_refused():
    with pytest.raises(modc.UnsupportedError, match="cannot export `global_solver`"):
        modc.export("bianchi_bigio_engel.mod")


def test_latex_has_the_equations_and_the_calibration(cli):
    assert cli("export", "mistak_ozkan.mod", "--variant", "debt_50", "--format", "latex", "--out", "a.tex")[0] == 0
    text = modc.export("mistak_ozkan.mod", variant="debt_50", format="latex")
    assert "US leverage limit (27)" in text
    assert any(r"\gamma_k^{EM}" in line and "0.5" in line for line in text.splitlines())


def test_the_model_file_is_never_overwritten(write, cli):
    path = write("var y; model; y = 1; end; steady;")
    assert cli("export", path, "--out", path)[0] == 2
    assert path.read_text().startswith("var y;")
