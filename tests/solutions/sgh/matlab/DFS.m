function res = DFS()
res = struct('max_profit', 0, 'opt_items', [], 'branching_count', 0);
res = visit(Node(0, 0, 0), [], res);
end

function res = visit(node, items, res)
global N K item_values item_weights
if node.capacity <= K && node.value > res.max_profit
    res.max_profit = node.value;
    res.opt_items = items;
end
if node.level < N && optimistic_value_estimation(node) > res.max_profit
    res.branching_count = res.branching_count + 1;
    i = node.level + 1;
    res = visit(Node(i, node.value + item_values(i), node.capacity + item_weights(i)), [items, i], res);
    res = visit(Node(i, node.value, node.capacity), items, res);
end
end
