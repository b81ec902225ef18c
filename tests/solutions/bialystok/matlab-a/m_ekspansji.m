function [a,b] = m_ekspansji(f,t0,Delta_t)
% Zadanie 1.1 - ekspansja Boxa-Daviesa-Swanna

% w prawo
i = 0;
t = t0;
b = t + Delta_t;
while f(b) < f(t)
    i = i + 1;
    t = b;
    b = t + 2^i*Delta_t;
end

% w lewo
i = 0;
t = t0;
a = t - Delta_t;
while f(a) < f(t)
    i = i + 1;
    t = a;
    a = t - 2^i*Delta_t;
end
end
