function res = solution_values(dp_table)
global N K item_values item_weights
r = K + 1;
idx = [];
for j = N:-1:1
    if dp_table(r, j+1) ~= dp_table(r, j)
        idx = [j, idx];
        r = r - item_weights(j);
    end
end
res.opt_val = dp_table(end, end);
res.items_idx = idx;
res.total_value = sum(item_values(idx));
res.total_weight = sum(item_weights(idx));
end
