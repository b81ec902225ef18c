function y = taylor_2(f, x, h)
y = polyval([d2f(f, x) / 2, d1f(f, x), f(x)], h - x);
end
