import fluids
import numpy as np
import pytest

from pigwatch.hydraulics import FRICTION_LAWS, Design, Gas, HydraulicsError, Pipe
from pigwatch.hydraulics.design import (
    design_friction_factor,
    equivalent_roughness,
    flow_zone,
    law_warnings,
)
from tests.hydraulics.references import published_rows

GAS = Gas.from_relative_density(0.6)
VISCOSITY = 1.1e-5


def flow_at(reynolds, diameter):
    return np.asarray(reynolds) * np.pi * diameter * VISCOSITY / 4


def factor(law, reynolds, diameter=1.0, roughness=2e-5, **allowances):
    pipe, design = Pipe.straight(1e3, diameter, roughness), Design(law, **allowances)
    return design_friction_factor(pipe, GAS, design, flow_at(reynolds, diameter), VISCOSITY)


@pytest.mark.parametrize("roughness", [0, 1e-7, 2e-5, 1e-3, 0.05])
def test_colebrook_matches_fluids(roughness):
    reynolds = np.geomspace(10, 1e10, 28)
    expected = [fluids.Colebrook(float(each), roughness) for each in reynolds]
    assert factor("colebrook", reynolds, 1.0, roughness) == pytest.approx(expected, rel=1e-9)


def test_colebrook_matches_friction_measured_in_a_smooth_pipe():
    rows = published_rows("fluids/oregon_smooth_pipe_measured.csv")
    reynolds, measured = np.array([list(row.values()) for row in rows], dtype=float).T
    turbulent = reynolds > 1e4
    found = factor("colebrook", reynolds[turbulent], roughness=0)
    assert found == pytest.approx(measured[turbulent], rel=0.05)


@pytest.mark.parametrize("reynolds", [1e5, 1e6, 1e7])
def test_altshul_matches_fluids(reynolds):
    assert factor("altshul", reynolds) == pytest.approx(fluids.Alshul_1952(reynolds, 2e-5))


# Worked from the printed formulas at Re 1e6, D 0.5 m and k 0.05 mm, so ε = 2e-4.
WORKED = {
    "colebrook": 0.013441,
    "laminar": 0.000064,
    "walden-25": 0.013321,
    "walden-26": 0.016970,
    "walden-30": 0.012061,
    "khodanovich": 0.017388,
    "drew-genereaux": 0.015078,
    "konakov": 0.011198,
    "nikuradse": 0.011980,
    "smooth": 0.011635,
    "vniigaz": 0.013704,
    "altshul": 0.012523,
    "shifrinson": 0.011000,
    "weymouth": 0.011852,
    "panhandle-a": 0.011250,
    "panhandle-b": 0.008553,
    "soviet-early": 0.012694,
    "soviet-recent": 0.012198,
}


@pytest.mark.parametrize("law", FRICTION_LAWS)
def test_each_law_gives_its_printed_formula(law):
    assert factor(law, 1e6, 0.5, 5e-5) == pytest.approx(WORKED[law], rel=1e-4)


@pytest.mark.parametrize("roughness", [0, 1e-6, 1e-5, 1e-4, 1e-3])
def test_waldens_general_law_stays_near_colebrook(roughness):
    reynolds = np.geomspace(1e5, 1e8, 13)
    expected = factor("colebrook", reynolds, roughness=roughness)
    assert factor("walden-25", reynolds, roughness=roughness) == pytest.approx(expected, rel=0.033)


def test_waldens_field_law_lies_between_its_peers_and_40_per_cent_above_a_smooth_pipe():
    assert factor("drew-genereaux", 1e6) < factor("walden-26", 1e6) < factor("khodanovich", 1e6)
    assert factor("walden-26", 1e7) / fluids.Colebrook(1e7, 0) == pytest.approx(1.4, abs=0.03)


def test_the_soviet_laws_give_their_short_forms():
    assert factor("soviet-early", 1e8, 0.7, 4e-5) == pytest.approx(0.0555 / 70**0.4, rel=1e-3)
    assert factor("soviet-recent", 1e8, 0.7, 3e-5) == pytest.approx(0.03817 / 700**0.2, rel=1e-4)


def test_local_losses_multiply_friction_and_backing_rings_multiply_flow():
    plain = factor("soviet-recent", 1e8)
    assert factor("soviet-recent", 1e8, local_loss=0.05) == pytest.approx(1.05 * plain)
    assert np.sqrt(plain / factor("soviet-recent", 1e8, backing_ring=0.95)) == pytest.approx(0.95)


def test_the_regime_factor_takes_millions_of_cubic_metres_a_day():
    daily = flow_at(5e6, 0.7) / (0.6 * 1.206) * 86_400 / 1e6
    corrected = factor("soviet-recent", 5e6, 0.7, regime_factor=True)
    alpha = np.sqrt(factor("soviet-recent", 5e6, 0.7) / corrected)
    assert alpha == pytest.approx((1 + 2.92 * 0.7**2 / daily) ** -0.1, rel=1e-4)


def test_zones_change_at_the_boundary_reynolds_numbers():
    first, second = 59.7 / 6e-5 ** (8 / 7), 11 * 6e-5**-1.5
    reynolds = [0, 1990, 2010, 2990, 3010, 0.99 * first, 1.01 * first, 0.99 * second, 1.01 * second]
    zones = flow_zone(Pipe.straight(1e3, 1.0, 3e-5), flow_at(reynolds, 1.0), VISCOSITY)
    expected = ",laminar,transitional,transitional,smooth,smooth,mixed,mixed,rough"
    assert ",".join(zones) == expected


@pytest.mark.parametrize(
    ("law", "inside", "outside"),
    [
        ("colebrook", 1e7, 2500),
        ("laminar", 1500, 2500),
        ("walden-25", 1e7, 5e4),
        ("walden-26", 1e6, 2e7),
        ("walden-30", 2e7, 1e6),
        ("konakov", 1e5, 1e7),
        ("weymouth", 1e8, 1e6),
        ("panhandle-a", 1e7, 2e7),
    ],
)
def test_a_law_warns_only_outside_its_range(law, inside, outside):
    flows = flow_at([inside, -outside, 0], 0.5)
    found = law_warnings(Pipe.straight(1e3, 0.5, 2e-5), Design(law), flows, VISCOSITY)
    ((text, rows),) = found.items()
    assert law in text
    assert rows.tolist() == [False, True, False]


def test_equivalent_roughness_inverts_colebrook_net_of_the_allowance():
    pipe, flow = Pipe.straight(1e3, 0.5, 2e-5), flow_at(5e6, 0.5)
    measured = np.array([1.05 * fluids.Colebrook(5e6, 3e-4 / 0.5), 0.005, -0.01])
    found = equivalent_roughness(pipe, Design(local_loss=0.05), measured, flow, VISCOSITY)
    assert found == pytest.approx([3e-4, np.nan, np.nan], nan_ok=True)


def test_equivalent_roughness_is_one_value_for_all_bores():
    clean, fouled = (Pipe([0, 5e3, 50e3], [0, 0, 0], [0.3, 0.8], k) for k in (2e-5, 4e-4))
    measured = design_friction_factor(fouled, GAS, Design(), 30.0, VISCOSITY)
    assert equivalent_roughness(clean, Design(), measured, 30.0, VISCOSITY) == pytest.approx(4e-4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Design("moody"), "unknown friction law 'moody'"),
        (lambda: Design(local_loss=5), "0.05 for 5 %"),
        (lambda: Design(backing_ring=1.1), "at most 1"),
        (lambda: factor("nikuradse", 1e7, roughness=0), "needs a roughness above zero"),
    ],
)
def test_an_impossible_design_is_refused_with_the_cause(make, message):
    with pytest.raises(HydraulicsError, match=message):
        make()
