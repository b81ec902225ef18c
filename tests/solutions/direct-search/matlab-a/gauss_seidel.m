function [x, fx] = gauss_seidel(f, x0, step, tolerance)
% Minimisation along the axes in turn.
x = x0(:)';
n = length(x);
S = eye(n);
lambda = zeros(1, n);
for iter = 1:10000
    for j = 1:n
        lambda(j) = line_min(f, x, S(j, :), step, tolerance/100);
        x = x + lambda(j)*S(j, :);
    end
    if all(abs(lambda) < tolerance)
        break
    end
end
fx = f(x);
end
