"""From a photograph back to fringe orders. `locate.py` is the place to start.

1. `search/` proposes candidates. It compares only directions and gradients, which do not depend on
   the lighting.
2. `match/` fits the likeliest by least squares, and `assessment.py` accepts or refuses the best.
   These steps take the model's pattern as true, and find one factor for the whole picture.
3. `orders/` then measures the order at each pixel, and at the edge. There the pattern and the
   outline may depart from the model's, so it has a freer model of the lighting and its own search
   for the edge. For a phase-stepped set, `stepping/` gives the orders instead.

| Word | Means |
|---|---|
| w | The birefringence n·exp(2iθ): see `polariscope/bench.py` |
| factor | The photograph's fringe orders over the model's |
| pose | The homography from the part's mm to a picture's pixels |
| setting | The kind of polariscope, its field (dark or light) and its angle |
| candidate | A pose, a setting and a count of the fringes that are worth fitting |
| merit | What ranks candidates. It also counts how much of the picture one explains |
| score | The correlation of the picture with a fit |
| station | A point of the model's outline at which the picture is examined |
| shadow | The dark band inside an edge, which the part's side wall casts |
| u_pose | The standard uncertainty of where the model lies in the picture |

A threshold or a weight with no derivation beside it is empirical. After changing one, run
`benchmarks/photographs.py` and `benchmarks/real_photographs.py`, whose results the manual states.
"""
