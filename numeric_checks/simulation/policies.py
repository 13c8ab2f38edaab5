"""Scheduling policies for one server of unit speed, event by event, with no time quantum.

Each function returns the response time of every job. `gaps[i]` is the time from arrival i to the
next; the last gap must be long enough for the server to finish. Each pass of the outer loop admits
one job and then serves until the next arrival. Completing at `<=` that instant is what puts a
completion, and the choice of the next job, before a simultaneous arrival.

The clock restarts with each busy period, so that a late job is timed as finely as an early one.
Only processor sharing divides: on whole numbers the others are exact. The same source runs
compiled on doubles and interpreted on Python's integers (see `scheduler`), so it keeps to what
numba accepts.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def first_come(gaps: Array, sizes: Array) -> Array:
    """FCFS, by Lindley's recursion for the work in the system."""
    response = np.empty_like(sizes)
    work = 0
    for i in range(len(sizes)):
        work += sizes[i]
        response[i] = work
        work = max(work - gaps[i], 0)
    return response


def last_come_or_random(gaps: Array, sizes: Array, draws: Array) -> Array:
    """Non-preemptive LCFS, or random order if each job brings a draw from [0, 1).

    A job's draw picks its successor among those waiting.
    """
    response = np.empty_like(sizes)
    waiting = np.empty(len(sizes), np.int64)
    count, serving = 0, -1
    now = end = 0
    for i in range(len(sizes)):
        if serving < 0:
            now, serving, end = 0, i, sizes[i]
        else:
            waiting[count] = i
            count += 1
        response[i] = -now
        now += gaps[i]
        while end <= now:
            response[serving] += end
            if not count:
                serving = -1
                break
            place = int(draws[serving] * count) if len(draws) else count - 1
            count -= 1
            serving, waiting[place] = waiting[place], waiting[count]
            end += sizes[serving]
    return response


def preemptive_last_come(gaps: Array, sizes: Array) -> Array:
    """Preemptive LCFS. The job on top of the stack is in service, and would leave at `end`."""
    response, remaining = np.empty_like(sizes), np.empty_like(sizes)
    stack = np.empty(len(sizes), np.int64)
    top = -1
    now = end = 0
    for i in range(len(sizes)):
        if top < 0:
            now = 0
        else:
            remaining[top] = end - now
        top += 1
        stack[top], response[i], end = i, -now, now + sizes[i]
        now += gaps[i]
        while end <= now:
            response[stack[top]] += end
            top -= 1
            if top < 0:
                break
            end += remaining[top]
    return response


def processor_sharing(gaps: Array, sizes: Array) -> Array:
    """PS in virtual time, the service that a job present throughout would have received.

    A job leaves when virtual time has grown by its size, so a heap keeps the order of departures.
    """
    response = np.empty_like(sizes)
    heap = [(sizes[0], 0)][:0]  # empty, but of a type that numba can infer
    now = virtual = 0
    for i in range(len(sizes)):
        if not heap:
            now = virtual = 0
        response[i] = -now
        heappush(heap, (virtual + sizes[i], i))
        arrival = now + gaps[i]
        while heap:
            end = now + (heap[0][0] - virtual) * len(heap)
            if end > arrival:
                virtual = min(virtual + (arrival - now) / len(heap), heap[0][0])
                break
            virtual, job = heappop(heap)
            response[job] += end
            now = end
        now = arrival
    return response


def shortest_remaining(gaps: Array, sizes: Array) -> Array:
    """SRPT. Of two jobs with equal remaining work the earlier arrival is served.

    A preempted job comes before all that wait, so such jobs need only a stack, not the heap.
    Every run includes SRPT, and a heap in an array takes three fifths of the time of `heapq`.
    """
    response, remaining = np.empty_like(sizes), np.empty_like(sizes)
    stack, heap = np.empty(len(sizes), np.int64), np.empty(len(sizes), np.int64)

    def before(a: int, b: int) -> bool:
        return bool(sizes[a] < sizes[b] or (sizes[a] == sizes[b] and a < b))

    def push(job: int, place: int) -> None:
        while place and before(job, heap[(place - 1) >> 1]):
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
        heap[place] = job

    def drop_first(last: int) -> None:
        place, child = 0, 1
        while child < last:
            child += before(heap[child + 1], heap[child])
            if not before(heap[child], heap[last]):
                break
            heap[place], place, child = heap[child], child, 2 * child + 1
        heap[place] = heap[last]

    serving = top = -1
    now = end = waiting = 0
    for i in range(len(sizes)):
        if serving < 0:
            now, serving, end = 0, i, sizes[i]
        elif sizes[i] < end - now:
            top += 1
            remaining[top], stack[top] = end - now, serving
            serving, end = i, now + sizes[i]
        else:
            push(i, waiting)
            waiting += 1
        response[i] = -now
        now += gaps[i]
        while end <= now:
            response[serving] += end
            if waiting and (top < 0 or (sizes[heap[0]], heap[0]) < (remaining[top], stack[top])):
                work, serving = sizes[heap[0]], heap[0]
                waiting -= 1
                drop_first(waiting)
            elif top >= 0:
                work, serving = remaining[top], stack[top]
                top -= 1
            else:
                serving = -1
                break
            end += work
    return response


def small_first(gaps: Array, sizes: Array, small: Array) -> Array:
    """Preemptive priority for the jobs marked small, and FCFS within each class.

    Small jobs see only each other. A large job leaves when the time that they leave free has
    covered the large work before it and its own.
    """
    response = np.empty_like(sizes)
    large = np.empty(len(sizes), np.int64)
    head = tail = 0
    now = small_work = remaining = 0
    for i in range(len(sizes)):
        if head == tail:
            now = head = tail = 0
        if small[i]:
            small_work += sizes[i]
            response[i] = small_work
        else:
            if head == tail:
                remaining = sizes[i]
            large[tail], response[i] = i, -now
            tail += 1
        free_from = now + small_work
        now += gaps[i]
        small_work = max(small_work - gaps[i], 0)
        while head < tail and free_from + remaining <= now:
            free_from += remaining
            response[large[head]] += free_from
            head += 1
            if head < tail:
                remaining = sizes[large[head]]
        if head < tail and free_from < now:
            remaining -= now - free_from
    return response


def least_attained(gaps: Array, sizes: Array) -> Array:
    """LAS. Jobs with equal attained service form a group, and the groups a stack, newest on top.

    A group records the total service of its members, never each one's share, so nothing is
    divided. Its members sit in a skew heap by size (Sleator and Tarjan, Self-adjusting heaps,
    1986), which joins two groups in O(log n) amortised steps.
    """
    n = len(sizes)
    response, attained = np.empty_like(sizes), np.empty_like(sizes)
    smallest, members = np.empty(n, np.int32), np.empty(n, np.int32)
    left, right = np.empty(n, np.int32), np.empty(n, np.int32)

    def meld(a: int, b: int) -> int:
        if a < 0 or (b >= 0 and sizes[b] < sizes[a]):
            a, b = b, a
        root = a
        while b >= 0:
            child, right[a] = right[a], left[a]
            if child < 0 or sizes[b] < sizes[child]:
                child, b = b, child
            left[a] = child
            a = child
        return root

    top = -1
    now = 0
    for i in range(n):
        if top < 0:
            now = 0
        top += 1
        smallest[top], members[top], attained[top] = i, 1, 0
        left[i], right[i], response[i] = -1, -1, -now
        arrival = now + gaps[i]
        while top >= 0:
            size, count = sizes[smallest[top]], int(members[top])
            reached = min(size * count, attained[top] + (arrival - now))
            if top and reached * int(members[top - 1]) >= attained[top - 1] * count:
                # It catches up with the group below before anything else happens, and when it
                # does has no effect on the total service that the two then need.
                top -= 1
                smallest[top] = meld(smallest[top], smallest[top + 1])
                members[top] += count
                attained[top] += attained[top + 1]
            elif reached < size * count:
                attained[top] = reached
                break
            else:
                now = min(now + max(reached - attained[top], 0), arrival)
                job = smallest[top]
                while job >= 0 and sizes[job] == size:
                    response[job] += now
                    job = meld(left[job], right[job])
                    count -= 1
                smallest[top], members[top], attained[top] = job, count, size * count
                if not count:
                    top -= 1
        now = arrival
    return response
