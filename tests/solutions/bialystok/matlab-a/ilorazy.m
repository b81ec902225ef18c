function ilorazy(A,b,nr_kol_do_bazy)
% Zadanie 4.1 - ilorazy dla kolumny wchodzącej do bazy
for i = 1:size(A,1)
    if A(i,nr_kol_do_bazy) > 0
        fprintf('wiersz %d: %.4f\n', i, b(i)/A(i,nr_kol_do_bazy));
    else
        fprintf('wiersz %d: brak\n', i);
    end
end
end
