function [x, fx] = nelder_mead(f, x0, step, tolerance)
% Nelder-Mead simplex method. Rows of P are the vertices.
n = length(x0);
P = repmat(x0(:)', n + 1, 1) + [zeros(1, n); step*eye(n)];
F = zeros(n + 1, 1);
for i = 1:n+1
    F(i) = f(P(i, :));
end
for iter = 1:10000
    [F, order] = sort(F);
    P = P(order, :);
    dist = 0;
    for i = 1:n
        for j = i+1:n+1
            dist = max(dist, norm(P(i, :) - P(j, :)));
        end
    end
    if dist < tolerance
        break
    end
    high = P(n+1, :);
    c = sum(P(1:n, :), 1)/n;
    xr = c + (c - high);
    fr = f(xr);
    if fr < F(1)
        xe = c + 2*(c - high);
        fe = f(xe);
        if fe < fr
            P(n+1, :) = xe; F(n+1) = fe;
        else
            P(n+1, :) = xr; F(n+1) = fr;
        end
    elseif fr < F(n)
        P(n+1, :) = xr; F(n+1) = fr;
    else
        xc = high + 0.5*(c - high);
        fc = f(xc);
        if fc < F(n+1)
            P(n+1, :) = xc; F(n+1) = fc;
        else
            for i = 2:n+1
                P(i, :) = P(1, :) + 0.5*(P(i, :) - P(1, :));
                F(i) = f(P(i, :));
            end
        end
    end
end
[fx, low] = min(F);
x = P(low, :);
end
