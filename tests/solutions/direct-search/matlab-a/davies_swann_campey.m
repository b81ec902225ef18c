function [x, fx] = davies_swann_campey(f, x0, step, tolerance)
% Gauss-Seidel sweeps with rotation of the base.
x = x0(:)';
n = length(x);
S = eye(n);
e = step;
d = zeros(1, n);
for iter = 1:2000
    for j = 1:n
        d(j) = line_min(f, x, S(j, :), e, tolerance/100);
        x = x + d(j)*S(j, :);
    end
    if all(abs(d) < tolerance)
        break
    end
    S = rotate_base(S, d);
    if norm(d) < e
        e = e/2;
    end
end
fx = f(x);
end
