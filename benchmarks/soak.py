"""Runs under random faults, on servers of its own: `python -m benchmarks.soak`.

Every accepted run must end exactly once, with the result that an undisturbed solve gives. The seed
fixes the requests, the faults and their order; where a fault lands depends on the machine.
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path

import httpx

from tests.support.cluster import LEASE_SECONDS, own_cluster
from tests.support.own_servers import frozen
from tests.support.requests import example, post, quick_pool, short_search
from tests.support.servers import eventually
from tests.support.undisturbed import undisturbed

RUNS_PER_FAULT = 20
# Several times what a batch and its fault need.
PATIENCE_SECONDS = 180


def end(process, gently=False):
    process.terminate() if gently else process.kill()
    process.wait(PATIENCE_SECONDS)


def kill_compute_process(cluster):
    for child in cluster.workers[0].compute_processes():
        child.kill()


def lasting(outage, seconds=3 * LEASE_SECONDS):
    with outage:
        time.sleep(seconds)


FAULTS = {
    "kill a worker": lambda cluster: end(cluster.workers[0]),
    "terminate a worker": lambda cluster: end(cluster.workers[0], gently=True),
    "pause a worker": lambda cluster: lasting(frozen(cluster.workers[0].pid)),
    "kill a compute process": kill_compute_process,
    "kill the API": lambda cluster: end(cluster.server),
    "kill the scheduler": lambda cluster: end(cluster.scheduler),
    "restart Redis": lambda cluster: lasting(cluster.redis.down()),
    "flush Redis": lambda cluster: cluster.redis.command("FLUSHALL"),
    "freeze Redis": lambda cluster: lasting(cluster.redis.frozen()),
    "crash PostgreSQL": lambda cluster: lasting(cluster.postgres.down()),
    "freeze PostgreSQL": lambda cluster: lasting(cluster.postgres.frozen()),
    "cut connections": lambda cluster: cluster.cut_connections(),
}


def draw_request(chance):
    """Few seeds, so that the undisturbed solves take little of the time."""
    seed = chance.randrange(8)
    study = example("contract_premium", "four_buses", scenarios=200, seed=seed)
    return chance.choices([short_search(seed=seed), study, quick_pool()], [3, 1, 1])[0]


def submit(cluster, key, request):
    """As a caller should: the same request under the same key, until it is accepted."""

    def attempt():
        with suppress(httpx.TransportError):
            response = post(cluster.client, request, {"Idempotency-Key": key})
            if response.status_code not in (429, 503):
                return response.raise_for_status().json()["id"]
        time.sleep(0.2)
        return None

    return eventually(attempt, PATIENCE_SECONDS)


def play_batch(cluster, fault, requests, chance):
    """Half of the faults land on a part that is held open, and half at any moment."""
    held, delay = chance.random() < 0.5, chance.random()

    def submit_all():
        accepted = {}
        for key, request in requests.items():
            accepted[submit(cluster, key, request)] = request
            time.sleep(0.05)
        return accepted

    with ThreadPoolExecutor(1) as caller:
        with cluster.sabotage.order("hold-part") if held else nullcontext():
            posting = caller.submit(submit_all)
            if held:
                cluster.sabotage.holders(1)
            time.sleep(delay)
            FAULTS[fault](cluster)
        cluster.heal()
        accepted = posting.result()
    unfinished = "SELECT 1 FROM runs WHERE status IN ('queued', 'running')"
    eventually(lambda: time.sleep(0.2) or not cluster.postgres.query(unfinished), PATIENCE_SECONDS)
    return accepted


def breaches(cluster, accepted):
    for run_id, request in accepted.items():
        if (endings := cluster.endings(run_id)) != ["succeeded"]:
            yield f"{run_id} ended as {endings}"
        elif cluster.client.get(f"/v1/runs/{run_id}/result").json() != undisturbed(request):
            yield f"{run_id} has another result than an undisturbed solve"


def soak(cluster, runs, chance):
    faults, deck, found = Counter(), [], []
    for first in range(0, runs, RUNS_PER_FAULT):
        # Dealt from a shuffled deck, so that every fault has its turn.
        deck = deck or chance.sample(list(FAULTS), len(FAULTS))
        fault, last = deck.pop(), min(first + RUNS_PER_FAULT, runs)
        requests = {f"soak-{number}": draw_request(chance) for number in range(first, last)}
        # A part must come, for a fault to wait on.
        requests[f"soak-{first}"] = short_search(seed=chance.randrange(8))
        found += breaches(cluster, play_batch(cluster, fault, requests, chance))
        faults[fault] += 1
        print(f"{last:5} runs, {len(found)} breaches, after: {fault}", flush=True)
    counts = "SELECT (SELECT count(*) FROM runs), (SELECT count(*) FROM endings)"
    ((stored, endings),) = cluster.postgres.query(counts)
    if (stored, endings) != (runs, runs):
        found.append(f"{runs} requests made {stored} runs with {endings} endings")
    return faults, found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, own_cluster(Path(folder)) as cluster:
        faults, found = soak(cluster, given.runs, random.Random(given.seed))
        for event in ("lease_expired", "compute_process_died", "step_handed_back", "step_dropped"):
            print(f"{event}: {sum(len(process.events(event)) for process in cluster.processes)}")
    print(f"{given.runs} runs, {faults.total()} faults, {time.monotonic() - started:.0f} s")
    print("\n".join(found) or "Every run ended once, with the undisturbed result.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
