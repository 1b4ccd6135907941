"""Speed and memory, side by side with peers. Run ``python -m benchmarks``."""

# What each case is checked against, in the order of the page.
AGAINST = {
    "start": "a limit on time",
    "measurements": "brightwind",
    "resource_map": "limits on time and memory",
    "region": "limits on memory",
    "rans": "OpenFOAM",
    "wakes": "PyWake",
    "wakes_large": "PyWake",
    "farm_size": "limits on memory",
    "screening": "GeoPandas",
    "suitability": "nothing",
    "veers": "pyconturb",
    "mann": "hipersim",
    "rotor": "CCBlade",
}
