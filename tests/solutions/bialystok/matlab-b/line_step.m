function t = line_step(F, G, H, x, d)
  %LINE_STEP Expansion, then Newton from the left end of the bracket.
  [lo, ~] = m_ekspansji2(F, x, d, 0.01);
  t = m_Newtona2(F, G, H, x, d, lo, [0.1, 0.9]);
end
