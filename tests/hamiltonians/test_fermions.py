"""Fermionic operators and FCIDUMP files become the matrices that their definitions give."""

import re
from functools import reduce
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from command import call
from operators import lowering, matrix

import qir
from qir.grammar.hamiltonians._read import is_hamiltonian, read_hamiltonian

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored" / "molecule_v1.fcidump"
H2 = STORED.read_text()
H4 = (ROOT / "examples" / "h4.fcidump").read_text()


def energy(molecule):
    state = sum(1 << q for q in molecule.hartree_fock)
    return matrix(molecule)[state, state].real


def rows(text):
    return [
        (float(value), *map(int, rest)) for value, *rest in map(str.split, text.partition("&END\n")[2].splitlines())
    ]


def lines(some):
    return "".join(f"{value:.15E} {p} {q} {r} {s}\n" for value, p, q, r, s in some)


@pytest.mark.parametrize("keep_modes", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_any_product_of_ladder_operators_is_mapped_by_jordan_wigner(seed, keep_modes):
    rng, texts, expected = np.random.default_rng(seed), ["0 [5^ 5]"], 0
    qubit = range(6) if keep_modes else [0, 3, 1, 4, 2, 5]
    for length in (0, 1, 2, 2, 3, 4, 4, 6):
        ladders, weight = rng.integers(0, (6, 2), (length, 2)), complex(*rng.normal(size=2))
        factors = [lowering(qubit[mode], 6).T if creates else lowering(qubit[mode], 6) for mode, creates in ladders]
        expected = expected + weight * reduce(np.matmul, factors, np.eye(64))
        texts.append(f"{weight} [{' '.join(f'{m}' + '^' * c for m, c in ladders)}]")
        texts.append(f"{weight.conjugate()} [{' '.join(f'{m}' + '^' * (1 - c) for m, c in ladders[::-1])}]")
    found = qir.hamiltonian("FermionOperator:\n" + " +\n".join(texts), keep_modes=keep_modes)
    assert matrix(found) == pytest.approx(expected + expected.conj().T, abs=1e-13)


def test_a_stored_fcidump_has_the_known_energies():
    # From OpenFermion's H2_sto-3g_singlet_0.7414.hdf5.
    molecule = qir.hamiltonian(STORED)
    assert (molecule.hartree_fock, len(molecule.terms), molecule.is_fermionic) == ((0, 2), 15, True)
    assert energy(molecule) == pytest.approx(-1.1166843870, abs=1e-7)
    assert np.linalg.eigvalsh(matrix(molecule))[0] == pytest.approx(-1.1372701746, abs=1e-7)


@pytest.mark.parametrize("writer", ["molpro", "psi4"])
def test_unrestricted_integrals_give_the_operator_that_they_define(writer):
    rng, one_body, two_body = np.random.default_rng(0), np.zeros((2, 3, 3)), np.zeros((2, 2, 3, 3, 3, 3))
    for spin in (0, 1):
        one_body[spin] = (square := rng.normal(size=(3, 3))) + square.T
    for _ in range(3):
        factor = (squares := rng.normal(size=(2, 3, 3))) + squares.transpose(0, 2, 1)
        two_body += np.einsum("apq,brs->abpqrs", factor, factor)
    down = [[lowering(3 * spin + p, 6) for p in range(3)] for spin in (0, 1)]
    expected = 0.5 * np.eye(64) + sum(v * down[a][p].T @ down[a][q] for (a, p, q), v in np.ndenumerate(one_body))
    for (a, b, p, q, r, s), v in np.ndenumerate(two_body):
        expected += v / 2 * down[a][p].T @ down[b][r].T @ down[b][s] @ down[a][q]

    def number(p, spin):
        return p + 1 if writer == "molpro" else 2 * p + spin + 1

    pairs = [(p, q) for p in range(3) for q in range(p + 1)]
    blocks = [
        [
            (two_body[a, b, p, q, r, s], *map(number, (p, q, r, s), (a, a, b, b)))
            for (p, q), (r, s) in product(pairs, pairs)
        ]
        for a, b in ((0, 0), (1, 1), (0, 1))
    ]
    blocks += [[(one_body[a, p, q], number(p, a), number(q, a), 0, 0) for p, q in pairs] for a in (0, 1)]
    header = (
        " &FCI NORB=3,NELEC=3,MS2=1,\n IUHF=1,\n /\n"
        if writer == "molpro"
        else "&FCI\nNORB=6,\nNELEC=3,\nMS2=1,\nUHF=.TRUE.,\n&END\n"
    )
    ending = "0.0 0 0 0 0\n" if writer == "molpro" else ""
    found = qir.hamiltonian(header + "".join(lines(block) + ending for block in blocks) + "0.5 0 0 0 0")
    assert matrix(found) == pytest.approx(expected, abs=1e-11)
    assert found.hartree_fock == (0, 1, 3)


@pytest.mark.parametrize(
    "text",
    [
        "&FCI\nNORB=2,\nNELEC=2,\nMS2=0,\nUHF=.FALSE.,\nORBSYM=1,5,\nISYM=1,\nPNTGRP=D2H,\n&END\n" + lines(rows(H2)),
        " &FCI NORB=  2,NELEC=  2,MS2= 0,\n  ORBSYM=2*1\n  ISYM=1\n /\n" + lines(rows(H2)).replace("E", "D"),
        "Hydrogen\n $fci norb = 2 nelec = 2 $end ! STO-3G\n\n" + lines(rows(H2)[::-1]).replace(" ", "\t"),
        H2 + lines([(v, s, r, q, p) for v, p, q, r, s in rows(H2) if s] + [(-0.6, 1, 0, 0, 0), (0.7, 2, 0, 0, 0)]),
        H2.replace("\n", "\r\n"),
    ],
    ids=["psi4", "molpro", "typed", "repeated", "windows"],
)
def test_every_writers_fcidump_is_the_same_molecule(text):
    assert qir.hamiltonian(text) == qir.hamiltonian(STORED)
    assert is_hamiltonian(text)


@pytest.mark.parametrize(
    ("symmetries", "energies"), [("1,1,5,5", ""), ("1,1,1,1", "-0.6 1 0 0 0\n0.3 2 0 0 0\n-0.4 3 0 0 0\n0.9 4 0 0 0")]
)
def test_the_hartree_fock_state_is_found_among_orbitals_sorted_by_symmetry(symmetries, energies):
    # The chain's orbitals are even and odd by turns, so sorting them exchanges the second and the third.
    moved = [(value, *([0, 1, 3, 2, 4][p] for p in orbitals)) for value, *orbitals in rows(H4)]
    molecule = qir.hamiltonian(f"&FCI NORB=4,NELEC=4,MS2=0,ORBSYM={symmetries} &END\n{lines(moved)}{energies}")
    assert molecule.hartree_fock == (0, 2, 4, 6)
    assert energy(molecule) == pytest.approx(energy(qir.hamiltonian(H4)))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("&END", "", 1, "header has no end"),
        ("NORB=2,", "", 1, "does not give NORB"),
        ("NORB=2", "NORB=two", 1, "NORB must be a whole number"),
        ("NORB=2", "NORB=999999", 1, "limit of 100,000"),
        ("NELEC=2", "NELEC=5", 1, "do not fit"),
        ("MS2=0", "MS2=1", 1, "do not fit"),
        ("ISYM=1", "TREL=.TRUE.", 1, "relativistic"),
        ("ISYM=1", "IUHF=1", 9, "three blocks"),
        ("1   1   1   1", "1   1   1", 5, "four orbitals"),
        ("1   1   1   1", "1   1   1   3", 5, "from 1 to 2"),
        ("1   1   1   1", "0   0   1   1", 5, "from 1 to 2"),
        ("&END", "&END\nnan 1 2 2 2", 5, "finite real"),
        ("&END", "&END\n(0.1,0.2) 1 2 2 2", 5, "real number|a coefficient"),
        ("&END", "&END\n0.3 1 2 1 2", 7, "line 5 gives this integral another value"),
        (H2[H2.index("  -") :], "", 0, "cut short"),
    ],
)
def test_a_faulty_fcidump_is_refused_at_its_line(old, new, line, cause):
    with pytest.raises(qir.QirError, match=cause) as caught:
        qir.hamiltonian(H2.replace(old, new))
    assert caught.value.location[:2] == ("<string>", line)


def test_doubtful_input_is_kept_and_told_of(caplog):
    assert len(qir.hamiltonian(H2 + "1e-15 1 1 1 2").terms) > 15 and ":12:1: integrals below" in caplog.text
    assert qir.hamiltonian(H2.rstrip().rpartition("\n")[0]) and "no line for the constant" in caplog.text
    assert qir.hamiltonian("[0^ 1] + [1^ 0]") and "keep_modes=True" in caplog.text


def test_text_and_objects_agree():
    terms = {((0, 1), (2, 0)): 0.5j, ((2, 1), (0, 0)): -0.5j, (): 2}
    operator = SimpleNamespace(terms=terms, actions=(1, 0), different_indices_commute=False)
    text = qir.hamiltonian("0.5j [0^ 2] +\n-0.5j [2^ 0] +\n2 []")
    for other in (operator, '{"0^ 2": [0, 0.5], "2^ 0": [0, -0.5], "": 2}'):
        assert sorted(qir.hamiltonian(other).to_sparse_list()) == sorted(text.to_sparse_list())


def test_electrons_and_orbitals_may_be_given():
    assert qir.hamiltonian("[1^ 1]", orbitals=3).to_sparse_list() == [("", [], 0.5), ("Z", [3], -0.5)]
    assert qir.hamiltonian("[1^ 1]", orbitals=3, electrons=3).hartree_fock == (0, 1, 3)
    assert qir.hamiltonian("[4^ 4]", keep_modes=True, electrons=3).hartree_fock == (0, 1, 2)
    assert qir.hamiltonian(H4, electrons=(3, 1)).hartree_fock == (0, 1, 2, 4)


@pytest.mark.parametrize(
    ("given", "arguments", "cause"),
    [
        ("[2^ 2]", {"orbitals": 1}, "needs 2 orbitals"),
        ("[2^ 2]", {"electrons": 5}, "fits 4 modes"),
        ("Z 1", {"electrons": 1}, "apply to fermions"),
        ("Z 1", {"key": "a"}, "path of an HDF5 file"),
        (f"[{' '.join(map(str, range(40)))}]", {}, "more terms than the limit"),
        ("[0^ 90000] + [90000^ 0]", {}, "limit of 10,000"),
    ],
)
def test_what_cannot_be_mapped_is_refused(given, arguments, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.hamiltonian(given, **arguments)


def test_an_observable_needs_numbers():
    assert read_hamiltonian(qir.hamiltonian("Z0 Z1")).to_sparse_list() == [("ZZ", [0, 1], 1.0)]
    with pytest.raises(qir.QirError, match="expected a number"):
        read_hamiltonian(qir.hamiltonian([("ZZ", "j")]))


def test_the_command_runs_a_molecule_from_its_integrals(tmp_path):
    flags = ("--time", 0.2, "--start", "hartree-fock", "--measure")
    assert call("compile", STORED, "-d", "line:4", "--effort", "fast", *flags, "-o", tmp_path / "h2.json").status == 0
    assert qir.load_schedule(tmp_path / "h2.json").bit_registers == (qir.Register("c", 4),)
    assert call("verify", STORED, tmp_path / "h2.json", *flags[:2], "--start", "0101", "--measure").status == 0
    assert call("verify", STORED, tmp_path / "h2.json", *flags[:2], "--start", "0,2", "--measure").status == 0
    assert call("verify", STORED, tmp_path / "h2.json", *flags, "--keep-modes").status == 3


@pytest.fixture
def library(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "models.hdf5", "w") as file:
        file["ham_JW-2"], file["chains/ising"], file["graph"] = "0.5 [X0 X1] +\n0.25 []", "1 [Z0 Z1] +\n1 [Q0]", [0, 1]
    return tmp_path / "models.hdf5"


def test_hdf5_is_read_by_key(library):
    assert (
        qir.hamiltonian(library, "/ham_JW-2")
        == qir.hamiltonian(f"{library}:ham_JW-2")
        == qir.hamiltonian("XX 0.5\nI 0.25")
    )
    assert "rxx(1.0)" in call("compile", f"{library}:ham_JW-2", "-d", "line:2", "-f", "qasm3").out
    assert "would overwrite" in call("compile", f"{library}:ham_JW-2", "-d", "line:2", "-f", "json", "-o", library).err


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        (None, "several Hamiltonians: choose from chains/ising, ham_JW-2"),
        ("ham_JW2", "did you mean ham_JW-2"),
        ("graph", "no text under the key"),
        ("chains/ising", "models.hdf5:chains/ising:2:1: "),
    ],
)
def test_a_wrong_key_or_text_in_hdf5_is_named(library, key, cause):
    with pytest.raises(qir.QirError, match=re.escape(cause)):
        qir.hamiltonian(library, key)


def test_a_damaged_hdf5_file_is_refused(library):
    library.write_bytes(library.read_bytes()[:600])
    with pytest.raises(qir.QirError, match="damaged"):
        qir.hamiltonian(library, "ham_JW-2")
