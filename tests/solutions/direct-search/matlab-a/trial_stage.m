function [x, F0] = trial_stage(f, x, e)
% Trial steps of the Hooke-Jeeves method along every axis.
n = length(x);
S = eye(n);
F0 = f(x);
for j = 1:n
    y = x + e*S(j, :);
    F = f(y);
    if F >= F0
        y = y - 2*e*S(j, :);
        F = f(y);
    end
    if F < F0
        x = y;
        F0 = F;
    end
end
end
