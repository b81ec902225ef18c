function d = d2f(f, x, h)
if nargin < 3, h = 1e-6; end
d = (d1f(f, x + h, h) - d1f(f, x, h)) / h;
end
