function [x, fx] = powell_1(f, x0, step, tolerance)
% Powell's first variant with the full convergence test.
x = x0(:)';
S = eye(length(x));
for attempt = 1:20
    [A, S] = powell_run(f, x, S, step, tolerance);
    [B, S] = powell_run(f, A + 10*tolerance, S, step, tolerance);
    x = A;
    if norm(B - A) == 0
        break
    end
    u = (B - A)/norm(B - A);
    x = A + line_min(f, A, u, step, tolerance/100)*u;
    if norm(A - x) < 0.1*tolerance && norm(B - x) < 0.1*tolerance
        break
    end
    S(1, :) = -u;
end
fx = f(x);
end
