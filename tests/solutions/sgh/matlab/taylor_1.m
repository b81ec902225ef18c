function y = taylor_1(f, x, h)
y = polyval([d1f(f, x), f(x)], h - x);
end
