function g = num_grad(f, x, h)
% The gradient has the same shape as x.
if nargin < 3, h = 1e-6; end
g = zeros(size(x));
for i = 1:numel(x)
    e = zeros(size(x));
    e(i) = h;
    g(i) = (f(x + e) - f(x - e)) / (2*h);
end
end
