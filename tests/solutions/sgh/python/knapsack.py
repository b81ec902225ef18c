"""The 0-1 knapsack. Items are numbered from 1, as in class."""

from dataclasses import dataclass

item_values = [7, 2, 10, 4]
item_weights = [3, 1, 5, 2]
N = len(item_values)
K = 8


def O_ALG(capacity, item_idx):
    if item_idx == 0:
        return 0
    value, weight = item_values[item_idx - 1], item_weights[item_idx - 1]
    best = O_ALG(capacity, item_idx - 1)
    if weight <= capacity:
        best = max(best, value + O_ALG(capacity - weight, item_idx - 1))
    return best


def get_dp_table():
    table = [[0] * (N + 1) for _ in range(K + 1)]
    for j in range(1, N + 1):
        v, w = item_values[j - 1], item_weights[j - 1]
        for k in range(K + 1):
            table[k][j] = table[k][j - 1]
            if w <= k:
                table[k][j] = max(table[k][j], v + table[k - w][j - 1])
    return table


def solution_values(dp_table):
    room, chosen = K, []
    for j in range(N, 0, -1):
        if dp_table[room][j] != dp_table[room][j - 1]:
            chosen.append(j)
            room -= item_weights[j - 1]
    return {
        "opt_val": dp_table[K][N],
        "items_idx": sorted(chosen),
        "total_value": sum(item_values[j - 1] for j in chosen),
        "total_weight": sum(item_weights[j - 1] for j in chosen),
    }


@dataclass
class Node:
    level: int
    value: float
    capacity: float


def optimistic_value_estimation(node):
    if node.capacity > K:
        return 0
    return node.value + sum(item_values[node.level :])


def DFS():
    record, record_items, count = 0, [], 0
    stack = [(Node(0, 0, 0), [])]
    while stack:
        node, items = stack.pop()
        if node.capacity <= K and node.value > record:
            record, record_items = node.value, items
        if node.level < N and optimistic_value_estimation(node) > record:
            count += 1
            i = node.level
            take = Node(i + 1, node.value + item_values[i], node.capacity + item_weights[i])
            stack.append((Node(i + 1, node.value, node.capacity), items))
            stack.append((take, [*items, i + 1]))
    return {"max_profit": record, "opt_items": record_items, "branching_count": count}
