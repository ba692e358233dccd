"""Pattern search: poll around the best point, on a mesh that grows on success and else shrinks."""

import numpy as np

from engines.conjectural.search.entry import REPAIR_GAIN, REPAIR_INTERVAL, enter
from engines.conjectural.search.problem import Problem, Search

MOST_POLLS = 500
_STARTS_PER_GENE = 32
_RANDOM_DIRECTIONS_PER_GENE = 8
_COARSEST_MESH, _FINEST_MESH = 0.25, 1e-7


def poll(problem: Problem, rng: np.random.Generator) -> Search:
    genes = problem.genes
    best = problem.best_of(rng.random((_STARTS_PER_GENE * genes, genes)))
    history = [best.feasible_profit]
    mesh, repaired = _COARSEST_MESH, best
    while mesh > _FINEST_MESH and len(history) < MOST_POLLS:
        # The axes alone stick on a constraint that runs between them.
        oblique = rng.standard_normal((_RANDOM_DIRECTIONS_PER_GENE * genes, genes))
        oblique /= np.linalg.norm(oblique, axis=1, keepdims=True)
        steps = mesh * np.concatenate([np.eye(genes), oblique])
        polled = problem.best_of(np.clip(best.point + np.concatenate([steps, -steps]), 0.0, 1.0))
        if polled.beats(best):
            best, mesh = polled, min(mesh * 2, _COARSEST_MESH)
        else:
            mesh /= 2
        history.append(best.feasible_profit)
        if best.violation and len(history) % REPAIR_INTERVAL == 0:
            pulled = enter(problem, best.point[None], finalists=1)
            best = problem.best_of(np.vstack([best.point, pulled]))
            if not best.beats(repaired, REPAIR_GAIN):
                break
            repaired = best
    return Search(best, history)
