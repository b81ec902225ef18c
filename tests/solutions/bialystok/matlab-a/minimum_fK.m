function [x,koniec] = minimum_fK(fK,gK,hK,x)
% Metoda podrzędna: kroki Newtona, dopóki punkt się przesuwa
for k = 1:100
    [X,e] = Newton_Rn(fK, gK, @(y) dodatni(hK(y)), x, 1, false);
    if isinf(fK(x + 1.05*(X(2,:) - x)))
        x = (x + X(2,:))/2; % nie podchodzę pod sam brzeg
    else
        x = X(2,:);
    end
    koniec = e < 1e-7 || norm(X(2,:) - X(1,:)) < 1e-11;
    if koniec
        break
    end
end
end

function H = dodatni(H)
% bez tej poprawki Newton potrafi utknąć w punkcie siodłowym
if all(isfinite(H(:)))
    lambda = min(eig(H));
    if lambda < 1e-8
        H = H + (1e-3 - 2*lambda)*eye(2);
    end
end
end
