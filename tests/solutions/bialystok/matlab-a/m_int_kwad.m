function blad = m_int_kwad(f,a,b,n)
% Zadanie 1.1 - interpolacja kwadratowa
blad = zeros(1,n);
x_stare = NaN; % w pierwszej iteracji nie ma z czym porównać
for k = 1:n
    c = (a+b)/2;
    licznik = (c^2-b^2)*f(a) + (b^2-a^2)*f(c) + (a^2-c^2)*f(b);
    mianownik = (c-b)*f(a) + (b-a)*f(c) + (a-c)*f(b);
    if mianownik == 0
        x = c;
    else
        x = 0.5*licznik/mianownik;
    end
    if x < a
        a = x;
        b = c;
    elseif x < c
        b = c;
    elseif x <= b
        a = c;
    else
        a = c;
        b = x;
    end
    blad(k) = abs(x - x_stare);
    x_stare = x;
    fprintf('iteracja %d: x = %.6f, f(x) = %.6f, blad = %e\n', k, x, f(x), blad(k));
end
end
