// Lists what is clipped or overlaps in a page.
() => {
  const page = document;
  const found = [];
  const name = (element) => `<${element.tagName}> ${element.textContent.trim().slice(0, 40)}`;
  const edge = page.documentElement.clientWidth;
  for (const element of page.querySelectorAll("body *:not(svg *)")) {
    const box = element.getBoundingClientRect();
    if (box.left < -1 || box.right > edge + 1) found.push(`off the page: ${name(element)}`);
    if (element.clientWidth && element.scrollWidth > element.clientWidth + 1)
      found.push(`spills: ${name(element)}`);
  }
  for (const svg of page.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map((x) => [x, x.getBoundingClientRect()]);
    texts.forEach(([text, a], index) => {
      const beyond = [frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom];
      if (Math.max(...beyond) > 1) found.push(`clipped: ${name(text)}`);
      for (const [other, b] of texts.slice(0, index)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (Math.min(across, down) > 3) found.push(`overlap: ${name(text)} and ${name(other)}`);
      }
    });
  }
  return { figures: page.querySelectorAll("svg").length, faults: found };
}
