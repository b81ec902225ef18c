function y = fun(met,f,x,ro,eta)
% Zadanie 3.1 - funkcja z karą (przesuwaną albo logarytmiczną)
g = ograniczenia(x);
y = f(x);
for j = 1:3
    if met == 'p'
        y = y + 0.5*ro(j)*max(0, g(j) + eta(j))^2;
    elseif g(j) < 0
        y = y - ro*log(-g(j));
    else
        y = Inf;
    end
end
end
