function T = get_dp_table()
global N K item_values item_weights
T = zeros(K + 1, N + 1);
for j = 1:N
    w = item_weights(j);
    T(:, j+1) = T(:, j);
    T(w+1:end, j+1) = max(T(w+1:end, j), T(1:end-w, j) + item_values(j));
end
end
