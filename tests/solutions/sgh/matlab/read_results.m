function res = read_results(st, b_vec, c_vec)
n = numel(c_vec);
x = zeros(n, 1);
lone = sum(abs(st(:, 1:n)) > 1e-9, 1) == 1;
for i = 1:numel(b_vec)
    j = find(lone & abs(st(i, 1:n) - 1) < 1e-9, 1);
    x(j) = st(i, end);
end
res.x_opt = x;
res.f_opt = -st(end, end);
end
