function v = O_ALG(capacity, item_idx)
global item_values item_weights
v = 0;
if item_idx == 0, return; end
v = O_ALG(capacity, item_idx - 1);
w = item_weights(item_idx);
if w <= capacity
    v = max(v, item_values(item_idx) + O_ALG(capacity - w, item_idx - 1));
end
end
