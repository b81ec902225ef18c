function [g,dg,hg] = ograniczenia(x)
% Zestaw 2, ograniczenia w postaci g(x) <= 0
% dg - gradienty w wierszach, hg - hesjany
g = [1 - x(1)*x(2), -x(1) - x(2)^2, x(1) - 0.5];
dg = [-x(2) -x(1); -1 -2*x(2); 1 0];
hg = {[0 -1; -1 0], [0 0; 0 -2], [0 0; 0 0]};
end
