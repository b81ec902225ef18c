function H = num_hessian(f, x, h)
if nargin < 3, h = 1e-3; end
n = numel(x);
H = zeros(n);
for i = 1:n
    for j = i:n
        u = zeros(size(x)); u(i) = h;
        v = zeros(size(x)); v(j) = h;
        H(i,j) = (f(x+u+v) - f(x+u-v) - f(x-u+v) + f(x-u-v)) / (4*h^2);
        H(j,i) = H(i,j);
    end
end
end
