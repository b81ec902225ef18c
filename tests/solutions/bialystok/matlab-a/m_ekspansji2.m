function [t0,t1] = m_ekspansji2(f,x0,d,Delta_tau)
% Zadanie 2.1 - ekspansja w kierunku d
x0 = x0(:)';
d = d(:)';

i = 0;
t = 0;
t1 = Delta_tau;
while f(x0 + t1*d) < f(x0 + t*d)
    i = i + 1;
    t = t1;
    t1 = t + 2^i*Delta_tau;
end

i = 0;
t = 0;
t0 = -Delta_tau;
while f(x0 + t0*d) < f(x0 + t*d)
    i = i + 1;
    t = t0;
    t0 = t - 2^i*Delta_tau;
end
end
