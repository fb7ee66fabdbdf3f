"""Finding the contours of a part among all the curves of a drawing.

A *contour* is a closed edge of a part, and a *mark* is any other curve, such as a bend line. The
curves form a graph of half-edges, the `Network`, in which a *junction* is a node with three edges
or more, and a *chain* is a run of half-edges from one junction to the next. A *pen* is what an edge
may share with the rest of its contour: its layer, its colour, or the polyline that it came from.
"""
