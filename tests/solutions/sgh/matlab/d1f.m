function d = d1f(f, x, h)
if nargin < 3, h = 1e-6; end
d = (f(x + h) - f(x)) / h;
end
