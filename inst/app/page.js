// Say at once that a file was chosen, so that an old answer never stands beside a refused upload.
$(document).on("change", "#file, #files", (event) => {
  const largest = [...event.target.files].sort((a, b) => b.size - a.size)[0];
  if (largest) {
    Shiny.setInputValue("chosen", { name: largest.name, size: largest.size }, { priority: "event" });
  }
});
