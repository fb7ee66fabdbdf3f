"""Small cases that many tests start from."""

import photofem


def polygon(points, names=(), **tables):
    """Return the tables of an outline; names[i] belongs to the edge that leaves points[i]."""
    edges = [{"to": list(point)} for point in [*points[1:], points[0]]]
    for edge, name in zip(edges, names, strict=False):
        edge["name"] = name
    loops = [{"start": list(points[0]), "edges": edges}]
    return {"geometry": {"kind": "outline", "loops": loops}, **tables}


def bar(length=40, height=10, **tables):
    corners = [(0, 0), (length, 0), (length, height), (0, height)]
    return polygon(corners, ["bottom", "right", "top", "left"], **tables)


def bracket(radius=2.0, **tables):
    """An L that hangs from `top` and is loaded on `tip`; radius 0 leaves the corner sharp."""
    corner = [{"to": [10, 10], "name": "fillet"}]
    if radius:
        far = 10 + radius
        corner = [{"to": [far, 10]}, {"to": [10, far], "center": [far, far], "name": "fillet"}]
    edges = [
        {"to": [40, 0], "name": "bottom"},
        {"to": [40, 10], "name": "tip"},
        *corner,
        {"to": [10, 30]},
        {"to": [0, 30], "name": "top"},
        {"to": [0, 0]},
    ]
    return {
        "geometry": {"kind": "outline", "loops": [{"start": [0, 0], "edges": edges}]},
        "supports": [{"on": "top", "fix": "xy"}],
        "loads": [{"on": "tip", "traction": [0, -5]}],
        "probes": [{"name": "root", "peak_on": "fillet"}],
        **tables,
    }


def solved(data):
    return photofem.solve(photofem.build_case(data))


def overlap(first, second, factor=1.0):
    """Say whether `first` and `factor` times `second` are the same within their bounds."""
    return abs(first.value - factor * second.value) <= first.error + abs(factor) * second.error
