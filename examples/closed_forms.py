"""The usual closed forms of ln φ and ln γ for N components, for ``gibbsmith verify``.

Each is checked against the potential from which gibbsmith generates its own code. The models are
those of Peng and Robinson (1976), Renon and Prausnitz (1968) and Wilson (1964).
"""

from gibbsmith_derive import Claim
from gibbsmith_derive.models.cubic import peng_robinson
from gibbsmith_derive.models.multicomponent import multicomponent_nrtl, multicomponent_wilson

PENG_ROBINSON = r"""\ln\varphi_i = \frac{b_i}{b} (Z - 1) - \ln(Z - B)
    - \frac{A}{2\sqrt{2} B} \left( \frac{2 \sum_{j=1}^N x_j a_{ij}}{a} - \frac{b_i}{b} \right)
      \ln\left[ \frac{Z + (1 + \sqrt{2}) B}{Z + (1 - \sqrt{2}) B} \right]"""
CUBIC = {
    "R": "8.31446261815324",
    r"\omega_i": r"\mathrm{acentric}_i",
    r"\kappa_i": r"0.37464 + 1.54226 \omega_i - 0.26992 \omega_i^2",
    "a_i": r"""0.4572355289213822 \frac{R^2 T_{c,i}^2}{p_{c,i}}
        \left[ 1 + \kappa_i \left( 1 - \sqrt{T / T_{c,i}} \right) \right]^2""",
    "b_i": r"0.07779607390388846 \frac{R T_{c,i}}{p_{c,i}}",
    "a_{ij}": r"(1 - k_{ij}) \sqrt{a_i a_j}",
    "a": r"\sum_i \sum_j x_i x_j a_{ij}",
    "b": r"\sum_i x_i b_i",
    "A": r"\frac{a p}{R^2 T^2}",
    "B": r"\frac{b p}{RT}",
}
FLUID = {"T": (250, 600), "rho_molar": (0, 5000), "Tc": (150, 450), "pc": (3e6, 8e6)}
FLUID |= {"acentric": (0, 0.4), "kij": (-0.1, 0.1), "volume_shift": 0}

NRTL = r"""\ln\gamma_i = \frac{\sum_j x_j \tau_{ji} G_{ji}}{\sum_k x_k G_{ki}}
    + \sum_j \frac{x_j G_{ij}}{\sum_k x_k G_{kj}}
      \left( \tau_{ij} - \frac{\sum_m x_m \tau_{mj} G_{mj}}{\sum_k x_k G_{kj}} \right)"""
LOCAL = {r"\tau_{ij}": "a_{ij} + b_{ij}/T", "G_{ij}": r"\exp(-\alpha_{ij} \tau_{ij})"}
WILSON = r"""\ln\gamma_i = 1 - \ln\left( \sum_{j=1}^N x_j \Lambda_{ij} \right)
    - \sum_{k=1}^N \frac{x_k \Lambda_{ki}}{\sum_{j=1}^N x_j \Lambda_{kj}}"""
WEIGHTS = {r"\Lambda_{ij}": r"\exp(a_{ij} + b_{ij}/T)"}
LIQUID = {"T": (250, 450), "a": (-1, 1), "b": (-500, 500)}

claims = [
    Claim.of_model(f"{name}, N = {N}", text, model, quantity, domain, components=N, where=where)
    for name, text, model, quantity, domain, where in [
        ("Peng-Robinson", PENG_ROBINSON, peng_robinson, "ln_phi", FLUID, CUBIC),
        ("NRTL", NRTL, multicomponent_nrtl, "ln_gamma", LIQUID | {"alpha": (0.2, 0.5)}, LOCAL),
        ("Wilson", WILSON, multicomponent_wilson, "ln_gamma", LIQUID, WEIGHTS),
    ]
    for N in (2, 3, 4)
]
