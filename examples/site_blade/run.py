"""Design a blade for the demo site, then run the demo's farm with the old blade and with the new.

Everything here is synthetic. The results are written to out/ beside this file.
"""

from pathlib import Path

from meltemi.io import write_wtg
from meltemi.report import write_report, write_rotor_report
from meltemi.rotor import to_turbine
from meltemi.study import load_study, run_study, write_demo
from meltemi.study.rotor import run_rotor_study, write_rotor_results

here = Path(__file__).resolve().parent
out = here / "out"
site = load_study(write_demo(out / "site"))

rotor = run_rotor_study(here / "design.yaml")
write_rotor_results(rotor, out / "design")
print(write_rotor_report(rotor, out / "design" / "report.html"))

net_gwh = {}
for name, curve in {"old": rotor.design.old, "new": rotor.design.new}.items():
    write_wtg(out / f"{name}.wtg", to_turbine(curve, rotor.control, f"Synthetic 2.5 MW, {name} blade"))
    farm = site.farm.model_copy(update={"turbine": out / f"{name}.wtg", "diameter_m": None})
    result = run_study(site.model_copy(update={"farm": farm}))
    net_gwh[name] = result.energy.net_gwh
    print(f"{write_report(result, out / f'farm_{name}.html')}: {net_gwh[name]:.2f} GWh a year after wakes")
print(f"The new blade changes the farm's energy by {net_gwh['new'] / net_gwh['old'] - 1:+.2%}.")
